//! The arguments of the steps that send, resolve and receive intents.

use permfuzz_types::{
    Access, Action, AppId, CmpId, Component, ComponentKind, Feature, Filter, Guard, Intent,
    IntentId, IntentKind, Sending,
};

use super::{Plan, Resolver};
use crate::candidates;
use crate::generator::choice::Argument;
use crate::generator::op::{Implicit, Receive, Send};
use crate::generator::settings as odds;

/// The kind of intent that is meant for a component.
fn started_by(component: &Component) -> Option<IntentKind> {
    match component.kind {
        ComponentKind::Activity => Some(IntentKind::Activity),
        ComponentKind::Service => Some(IntentKind::Service),
        ComponentKind::Receiver => Some(IntentKind::Broadcast),
        _ => None,
    }
}

impl Resolver<'_> {
    /// An id that is not pending.
    fn free_intent(&self) -> Option<IntentId> {
        let more = self.config.spare.iter().map(|extra| extra.intent);
        let mut ids = self.config.words.intents.into_iter().chain(more);
        ids.find(|&id| !self.spec.state().sent_intents.contains_key(id))
    }

    /// A step that `make` builds from an intent of `kind` and a broadcast's guard.
    pub(super) fn send(
        &self,
        kind: IntentKind,
        send: &Send,
        make: &dyn Fn(Sending, Option<Guard>) -> Action,
    ) -> Option<Plan> {
        let (config, state, from) = (self.config, self.spec.state(), send.from);
        if let Some(component) = config.focus {
            return Some(Plan::Start(component));
        }
        let implicit = send.implicit.is(odds::IMPLICIT);
        let fits =
            |c: &Component| started_by(c) == Some(kind) && !(implicit && c.filters.is_empty());
        let fitting = candidates::components(state).filter_map(|(_, c)| fits(c).then_some(c.name));
        let target = self.component(send.target, fitting)?;
        let mut intent = Intent::new(kind, (!implicit).then_some(target));
        let instance = if implicit && let Some((owner, component)) = self.spec.component(target) {
            if let Some(filter) = send.matching.filter.among(component.filters.iter()) {
                self.aim(&mut intent, filter, send);
            }
            self.instance(
                from.instance,
                from.by_owner.is(odds::IMPLICIT).then_some(owner),
            )?
        } else if send.carries_uri.is(odds::CARRIES_URI)
            && let Some((sender, _, uri)) = self.uri_use(from, odds::BY_OWNER)
        {
            (intent.data.uri, intent.data.scheme) = (Some(uri), config.data(send.data).scheme);
            sender
        } else {
            let named = !send.no_action.is(odds::USUAL);
            intent.action = named.then(|| config.action(send.action));
            self.instance(from.instance, None)?
        };
        if intent.data.uri.is_some() {
            intent.access = send.access.of(Access::ALL);
            intent.no_grant = config.has(Feature::NoGrant) && send.no_grant.is(odds::UNUSUAL);
            intent.prefix = config.has(Feature::Prefixes) && send.prefix.is(odds::PREFIX);
        }
        let (mut id, guard) = (self.free_intent(), config.guard(send.guard, odds::EVEN));
        match send.flaw.below(32) {
            31 => intent.kind = send.wrong_kind.of(IntentKind::ALL),
            30 => intent.guard = Some(guard.unwrap_or(self.recent.permission.into())),
            29 => id = send.pending.among(state.sent_intents.keys()).or(id),
            _ => {}
        }
        let action = make(Sending::new(instance, id?, intent), guard);
        let delivered = send.deliver.is(config.choice.delivered.of(odds::DELIVERED));
        Some(match delivered {
            true => Plan::SendAndDeliver(action),
            false => Plan::Act(action),
        })
    }

    /// Makes an intent match `filter`, or miss it in one respect.
    fn aim(&self, intent: &mut Intent, filter: &Filter, send: &Send) {
        let Implicit { entry, miss, .. } = send.matching;
        let listed = send.action.among(filter.actions.iter());
        intent.action = listed.filter(|_| !send.no_action.is(odds::NO_ACTION));
        intent.categories = send.matching.categories.subset(filter.categories.iter());
        intent.data = entry.among(filter.data.iter().copied()).unwrap_or_default();
        let (other, data) = (self.config.data(send.data), &mut intent.data);
        let category = send.matching.category.of(&self.config.words.categories);
        match miss.below(14) {
            13 => intent.action = Some(self.config.action(send.action)),
            11 | 12 => intent.categories.insert(category),
            10 => data.scheme = other.scheme,
            9 => data.mime = other.mime,
            8 => data.uri = other.uri,
            // These still match, by the rules for a URI together with a MIME type.
            6 | 7 => (data.uri, data.scheme) = (data.uri.or(other.uri), other.scheme),
            3..=5 => data.mime = filter.data.last().and_then(|last| last.mime),
            _ => {}
        }
    }

    /// Some pending intent, with or without a target.
    fn pending(&self, argument: Argument, has_target: bool) -> Option<IntentId> {
        let pending = &self.spec.state().sent_intents;
        let fits =
            |id| (pending.get(id)).is_some_and(|it| it.intent.target.is_some() == has_target);
        let any = || (argument.pick).among(pending.keys().chain([self.config.words.intents[1]]));
        self.choose(
            argument,
            Some(self.recent.intent),
            (pending.keys(), &fits),
            any,
        )
    }

    /// The apps that a pending intent is meant for, whoever may start that component.
    fn receivers(&self, id: IntentId) -> impl Iterator<Item = AppId> + Clone {
        let sent = self.spec.state().sent_intents.get(id).into_iter();
        let receivers = sent.flat_map(|sent| candidates::receivers(self.spec, &sent.intent));
        receivers.map(|found| found.0)
    }

    pub(super) fn resolve_intent(&self, intent: Argument, app: Argument) -> Option<Action> {
        let intent = self.pending(intent, false)?;
        let any = || app.pick.among(candidates::apps(self.spec.state()));
        let app = self.choose(
            app,
            Some(self.recent.app),
            (self.receivers(intent), &|_| true),
            any,
        );
        let app = app.or_else(any)?;
        Some(Action::ResolveIntent { intent, app })
    }

    pub(super) fn receive_intent(&self, choice: Receive) -> Option<Action> {
        let intent = self.pending(choice.intent, true)?;
        let (mut sender, mut app) = match self.reception(intent) {
            Some(Action::ReceiveIntent { sender, app, .. }) => (sender, app),
            _ => (self.recent.instance, self.recent.app),
        };
        if choice.sender.is_wrong() {
            sender = self.instance(choice.sender, None)?;
        }
        if choice.app.is_wrong() {
            app = self.app(choice.app, self.recent.app, &|_| true)?;
        }
        Some(Action::ReceiveIntent {
            intent,
            sender,
            app,
        })
    }

    /// The step that resolves a pending intent, if it needs that. Where no filter matches it, the
    /// app is one whose filter it may just miss.
    pub(super) fn resolution(&self, intent: IntentId) -> Option<Action> {
        let sent = &self.spec.state().sent_intents.get(intent)?.intent;
        sent.target.is_none().then_some(())?;
        let step = |app| Action::ResolveIntent { intent, app };
        let lists = |filter: &Filter| sent.action.is_some_and(|it| filter.actions.contains(it));
        let near = candidates::components(self.spec.state())
            .filter(|(_, c)| !c.filters.is_empty() && started_by(c) == Some(sent.kind))
            .max_by_key(|(_, c)| c.filters.iter().any(lists));
        let best = (self.receivers(intent)).min_by_key(|&app| !self.spec.pre(&step(app)));
        best.or(near.map(|found| found.0)).map(step)
    }

    /// The step that receives a pending intent that has a target, present or not.
    pub(super) fn reception(&self, intent: IntentId) -> Option<Action> {
        let sent = self.spec.state().sent_intents.get(intent)?;
        let (sender, app) = (sent.intent.target.and(Some(sent.sender))?, self.recent.app);
        let absent = Action::ReceiveIntent {
            intent,
            sender,
            app,
        };
        candidates::reception(self.spec, intent).or(Some(absent))
    }

    /// A way to start `component`: the plainest intent from an app that may, or else the launcher.
    pub(super) fn start(&self, component: CmpId) -> Option<Plan> {
        let (app, found) = self.spec.component(component)?;
        let mut callers = self.running();
        let Some((instance, _)) = callers.find(|&(_, app)| self.spec.can_start(app, component))
        else {
            return (self.acts(app)).then_some(Plan::Act(Action::Launch { app, component }));
        };
        let kind = started_by(found)?;
        let intent = Intent::new(kind, Some(component));
        let sending = Sending::new(instance, self.free_intent()?, intent);
        Some(Plan::SendAndDeliver(match kind {
            IntentKind::Activity => Action::StartActivity(sending),
            IntentKind::Service => Action::StartService(sending),
            _ => Action::SendBroadcast(sending, None),
        }))
    }
}
