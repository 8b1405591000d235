//! The six actions that send an intent, `resolveIntent` and `receiveIntent`.

use permfuzz_types::{
    AppId, Category, CmpId, Component, ComponentKind, ErrorCode, Filter, Guard, Instance, Intent,
    IntentId, IntentKind, Part, Returned, Scheme, Sending, Sent, Uri,
};

use super::{Post, Pre};
use crate::Spec;
use crate::questions::{matches, target};
use crate::refusal::Why;
use crate::relation::{removes, same_outside, sets};

impl Spec {
    /// `startActivity` and the five like it: the intent is of the action's `kind` and has no guard
    /// of its own, the sender runs, and the id is not pending. Where services must be explicit,
    /// the intent has a target or the sender's app targets at most SDK 20.
    pub(super) fn pre_send(&self, sending: &Sending, kind: IntentKind, pre: &mut Pre<'_>) {
        let Sending {
            instance,
            id,
            ref intent,
            ..
        } = *sending;
        pre.require(
            intent.kind == kind,
            ErrorCode::IncorrectIntentType,
            Why::WrongKind(intent.kind, kind),
        );
        pre.forbid(intent.guard.map(Why::OwnGuard), ErrorCode::FaultyIntent);
        let sender = self.require_running(instance, pre);
        let fresh = !self.state().sent_intents.contains_key(id);
        pre.require(fresh, ErrorCode::IntentAlreadySent, Why::Pending(id));
        if self.policy.explicit_services && kind == IntentKind::Service && intent.target.is_none() {
            let recent = sender.filter(|&app| self.manifest(app).is_some_and(|m| target(m) > 20));
            pre.forbid(recent.map(Why::Implicit), ErrorCode::ImplicitService);
        }
    }

    /// The intent is pending from its sender, with the action's guard attached.
    pub(super) fn post_send(&self, sending: &Sending, guard: Option<Guard>, post: &mut Post<'_>) {
        let (old, new) = (&self.state().sent_intents, &post.after.sent_intents);
        let app = (self.app_of(sending.instance)).filter(|_| self.policy.records_sender_app);
        let mut intent: Intent = sending.intent.clone();
        intent.guard = guard;
        let sent = Sent::new(sending.instance, app, intent);
        post.part(
            Part::SentIntents,
            sets(old, new, sending.id, |is| *is == sent),
        );
    }

    /// `resolveIntent`: the intent is pending without a target, and a component of the app fits.
    pub(super) fn pre_resolve_intent(&self, id: IntentId, app: AppId, pre: &mut Pre<'_>) {
        let implicit =
            (self.state().sent_intents.get(id)).filter(|sent| sent.intent.target.is_none());
        let resolvable = implicit
            .zip(self.manifest(app))
            .is_some_and(|(sent, manifest)| {
                manifest
                    .components
                    .iter()
                    .any(|component| self.fits(sent, component))
            });
        pre.require(
            resolvable,
            ErrorCode::NoSuchIntt,
            Why::Unresolvable(id, app),
        );
    }

    /// The intent's target is any component of the app that fits, and is returned.
    pub(super) fn post_resolve_intent(&self, id: IntentId, app: AppId, post: &mut Post<'_>) {
        let (old, new) = (&self.state().sent_intents, &post.after.sent_intents);
        let Some(was) = old.get(id) else {
            return post.impossible();
        };
        let chosen = new
            .get(id)
            .and_then(|sent| self.component(sent.intent.target?));
        let Some((_, chosen)) = chosen.filter(|&(owner, c)| owner == app && self.fits(was, c))
        else {
            return post.part(Part::SentIntents, false);
        };
        let mut resolved: Sent = was.clone();
        resolved.intent.target = Some(chosen.name);
        post.part(Part::SentIntents, sets(old, new, id, |is| *is == resolved));
        post.returns(Returned::Component(chosen.name));
    }

    /// `receiveIntent`: the intent is pending from that sender, for a component of the app that
    /// the sending app can start. The receiving app holds a broadcast's guard. A URI that is
    /// handed over has a provider that serves it, on which it is grantable and the sending app can
    /// pass it.
    pub(super) fn pre_receive_intent(
        &self,
        id: IntentId,
        sender: Instance,
        app: AppId,
        pre: &mut Pre<'_>,
    ) {
        let sent = self.state().sent_intents.get(id);
        let addressed =
            |sent: &Sent| sent.sender == sender && self.target_in(app, &sent.intent).is_some();
        pre.require(
            sent.is_some_and(addressed),
            ErrorCode::NoSuchIntt,
            Why::Undeliverable(id, sender, app),
        );
        // The other conditions count wherever the intent and its target exist.
        let target = sent
            .and_then(|sent| self.component(sent.intent.target?))
            .map(|(_, target)| target);
        let provider = target
            .filter(|target| target.kind == ComponentKind::Provider && !self.policy.typed_delivery);
        pre.forbid(
            provider.map(|p| Why::TargetIsProvider(p.name)),
            ErrorCode::CmpIsCprovider,
        );
        let from = if self.policy.records_sender_app {
            sent.and_then(|sent| sent.app)
        } else {
            self.require_running(sender, pre)
        };
        let Some(Sent { intent, .. }) = sent else {
            return;
        };
        if let Some((from, target)) = from.zip(target) {
            let why = Why::CannotStart(from, target.name);
            pre.require(
                self.can_start(from, target.name),
                ErrorCode::ACantStartB,
                why,
            );
        }
        if let (IntentKind::Broadcast, Some(guard)) = (intent.kind, intent.guard) {
            let why = Why::BroadcastGuard(app, guard);
            pre.require(self.holds(app, guard), ErrorCode::NotEnoughPermissions, why);
        }
        if let Some((from, uri)) = from.zip(self.handed_over(intent, app)) {
            let fits = |provider: CmpId| {
                self.grantable(provider, uri) && self.can_pass(from, provider, uri, intent.access)
            };
            let why = Why::NoProviderFits(from, uri, intent.access);
            pre.require(self.serving(uri).any(fits), ErrorCode::NoCproviderFits, why);
        }
    }

    /// The intent is gone and an instance of its target starts. If a URI is handed over, that
    /// instance has one temporary delegation, on any provider that serves the URI.
    pub(super) fn post_receive_intent(&self, id: IntentId, app: AppId, post: &mut Post<'_>) {
        let (old, new) = (self.state(), post.after);
        let pending = old.sent_intents.get(id).map(|sent| &sent.intent);
        let Some((intent, target)) = pending.and_then(|i| Some((i, i.target?))) else {
            return post.impossible();
        };
        post.part(
            Part::SentIntents,
            removes(&old.sent_intents, &new.sent_intents, id),
        );
        let started = self.instance_starts(target, post);
        if let Some((instance, uri)) = started.zip(self.handed_over(intent, app)) {
            let given = same_outside(&old.del_t_perms, &new.del_t_perms, |key| key.0, instance);
            let delegated = matches!(given, Some(&[((_, provider, at), access)])
                if at == uri && access == intent.access && self.serves(provider, uri));
            post.part(Part::DelTPerms, delegated);
        }
    }

    /// The app that a pending intent acts for.
    pub(crate) fn sending_app(&self, sent: &Sent) -> Option<AppId> {
        if self.policy.records_sender_app {
            sent.app
        } else {
            self.app_of(sent.sender)
        }
    }

    /// Whether an implicit intent may go to a component: it is for such intents, and the sending
    /// app can start it.
    fn fits(&self, sent: &Sent, component: &Component) -> bool {
        self.accepts(component, &sent.intent)
            && (self.sending_app(sent)).is_some_and(|from| self.can_start(from, component.name))
    }

    /// The component is of the intent's kind and one of its filters matches. Where the rules ask
    /// it of an activity, that filter lists `DEFAULT`.
    pub(crate) fn accepts(&self, component: &Component, intent: &Intent) -> bool {
        let needs_default = self.needs_default(intent.kind);
        let lists_default = |filter: &Filter| {
            filter.categories.contains(Category::DEFAULT)
                || filter.categories.contains(Category::ANDROID_DEFAULT)
        };
        is_of_kind(component, intent.kind)
            && (component.filters.iter())
                .any(|f| matches(intent, f) && (!needs_default || lists_default(f)))
    }

    pub(crate) fn needs_default(&self, kind: IntentKind) -> bool {
        self.policy.default_category && kind == IntentKind::Activity
    }

    /// The intent's target, if that is a component of `app` and, where delivery is typed, of the
    /// intent's kind.
    fn target_in(&self, app: AppId, intent: &Intent) -> Option<&Component> {
        let (owner, target) = self.component(intent.target?)?;
        let kind_fits = !self.policy.typed_delivery || is_of_kind(target, intent.kind);
        (owner == app && kind_fits).then_some(target)
    }

    /// The URI that an intent hands over to `receiver`. In the paper, any URI of an activity
    /// intent. On Android, a served `content` URI of an activity or service intent with a grant
    /// flag, unless the receiver has direct access.
    fn handed_over(&self, intent: &Intent, receiver: AppId) -> Option<Uri> {
        let uri = intent.data.uri?;
        let needed = |provider| !self.is_needless((receiver, provider, uri), intent.access);
        let hands_over = if self.policy.delegates_on_need {
            matches!(intent.kind, IntentKind::Activity | IntentKind::Service)
                && !intent.no_grant
                && intent.data.scheme == Scheme::Content
                && self.serving(uri).any(needed)
        } else {
            intent.kind == IntentKind::Activity
        };
        hands_over.then_some(uri)
    }
}

fn is_of_kind(component: &Component, kind: IntentKind) -> bool {
    matches!(
        (kind, component.kind),
        (IntentKind::Activity, ComponentKind::Activity)
            | (IntentKind::Service, ComponentKind::Service)
            | (IntentKind::Broadcast, ComponentKind::Receiver)
    )
}
