//! Sending, resolving and receiving intents; `launch` and `stop`.

use std::cmp::Reverse;

use permfuzz_types::ErrorCode::{
    self, ACantStartB, CmpIsCprovider, FaultyIntent, ImplicitService, IncorrectIntentType,
    InstanceNotRunning, IntentAlreadySent, NoCproviderFits, NoSuchActivity, NoSuchIntt,
    NotEnoughPermissions, NotLaunchable, UnsupportedAction,
};
use permfuzz_types::{
    AppId, Category, CmpId, Component, ComponentKind, Filter, Guard, Instance, Intent, IntentId,
    IntentKind, Response, Scheme, Sending, Sent, Uri,
};

use super::require;
use crate::matching::matches;
use crate::monitor::Monitor;
use crate::store::{Delegation, View};

impl Monitor {
    /// The six actions that send an intent of some `kind`.
    pub(crate) fn send(
        &mut self,
        sending: &Sending,
        kind: IntentKind,
        guard: Option<Guard>,
    ) -> Response {
        let Sending {
            instance,
            id,
            ref intent,
            ..
        } = *sending;
        require(intent.kind == kind, IncorrectIntentType)?;
        require(intent.guard.is_none(), FaultyIntent)?;
        let app = self.running(instance)?;
        require(self.intents.get(id).is_none(), IntentAlreadySent)?;
        if self.policy.strict_intents && kind == IntentKind::Service && intent.target.is_none() {
            require(
                self.apps.get(app).is_some_and(|app| app.target <= 20),
                ImplicitService,
            )?;
        }

        let mut intent = intent.clone();
        intent.guard = guard;
        self.post(
            id,
            Sent::new(instance, self.policy.sender_is_app.then_some(app), intent),
        );
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn resolve_intent(&mut self, id: IntentId, app: AppId) -> Result<CmpId, ErrorCode> {
        let sent = self
            .intents
            .get(id)
            .filter(|sent| sent.intent.target.is_none())
            .ok_or(NoSuchIntt)?;
        let caller = self.sender_app(sent).ok_or(NoSuchIntt)?;
        let kind = target_kind(sent.intent.kind);

        let attracts = |component: &Component| {
            component
                .filters
                .iter()
                .any(|filter| self.attracts(filter, &sent.intent))
        };
        let fits = |view: View<'_>| {
            self.can_start(caller, view) && self.declaration(view).is_some_and(attracts)
        };
        let chosen = self.find_component(app, kind, fits).ok_or(NoSuchIntt)?.name;

        self.intents.get_mut(id).ok_or(NoSuchIntt)?.intent.target = Some(chosen);
        Ok(chosen)
    }

    #[inline(never)]
    pub(crate) fn receive_intent(
        &mut self,
        id: IntentId,
        sender: Instance,
        app: AppId,
    ) -> Result<Instance, ErrorCode> {
        let sent = self
            .intents
            .get(id)
            .filter(|sent| sent.sender == sender)
            .ok_or(NoSuchIntt)?;
        let intent = &sent.intent;
        let view = intent
            .target
            .and_then(|name| self.components.get(name))
            .ok_or(NoSuchIntt)?;
        require(view.placed.owner == app, NoSuchIntt)?;
        require(
            !self.policy.strict_intents || view.placed.kind == target_kind(intent.kind),
            NoSuchIntt,
        )?;
        require(view.placed.kind != ComponentKind::Provider, CmpIsCprovider)?;
        let caller = self.sender_app(sent).ok_or(InstanceNotRunning)?;
        require(self.can_start(caller, view), ACantStartB)?;
        let guard = intent
            .guard
            .filter(|_| intent.kind == IntentKind::Broadcast);
        require(
            guard.is_none_or(|guard| self.holds(app, guard)),
            NotEnoughPermissions,
        )?;
        let handed = match intent.data.uri {
            Some(uri) => self
                .handover(intent, uri, caller, app)?
                .map(|provider| (provider, uri, intent.access)),
            None => None,
        };

        let instance = self.start(app, view.name);
        self.intents.remove(id);
        if let Some((provider, uri, access)) = handed {
            self.delegations
                .add(Delegation::temporary(provider, uri, app, instance), access);
        }
        Ok(instance)
    }

    #[inline(never)]
    pub(crate) fn launch(&mut self, app: AppId, component: CmpId) -> Result<Instance, ErrorCode> {
        require(self.policy.user_actions, UnsupportedAction)?;
        let activity = self.components.get(component).ok_or(NoSuchActivity)?;
        require(
            activity.placed.owner == app && activity.placed.kind == ComponentKind::Activity,
            NoSuchActivity,
        )?;
        require(
            activity.placed.exported && self.start_guard(None, activity).is_none(),
            NotLaunchable,
        )?;

        Ok(self.start(app, component))
    }

    #[inline(never)]
    pub(crate) fn stop(&mut self, instance: Instance) -> Response {
        self.running(instance)?;

        self.end(instance);
        Ok(())
    }

    /// The app in whose name a pending intent is delivered.
    fn sender_app(&self, sent: &Sent) -> Option<AppId> {
        if self.policy.sender_is_app {
            sent.app
        } else {
            self.instances.app_of(sent.sender)
        }
    }

    fn attracts(&self, filter: &Filter, intent: &Intent) -> bool {
        let needs_default = self.policy.strict_intents && intent.kind == IntentKind::Activity;
        let listed = |category| filter.categories.contains(category);
        matches(intent, filter)
            && (!needs_default || listed(Category::DEFAULT) || listed(Category::ANDROID_DEFAULT))
    }

    /// The provider on which the receiver gets a temporary delegation of `uri`, if it gets one.
    fn handover(
        &self,
        intent: &Intent,
        uri: Uri,
        caller: AppId,
        receiver: AppId,
    ) -> Result<Option<CmpId>, ErrorCode> {
        let fits = |view: View<'_>| {
            self.grantable(view, uri) && self.can_pass(caller, view, uri, intent.access)
        };
        let chosen = if self.policy.delegate_on_need {
            let offered = intent.kind != IntentKind::Broadcast
                && !intent.no_grant
                && intent.data.scheme == Scheme::Content;
            let needed = self
                .servers(uri, |view| {
                    offered && !self.direct(receiver, view, uri, intent.access)
                })
                .next();
            require(needed.is_none_or(fits), NoCproviderFits)?;
            needed
        } else if intent.kind == IntentKind::Activity {
            require(self.servers(uri, fits).next().is_some(), NoCproviderFits)?;
            // Not necessarily the one that fits: user apps newest first, then system apps.
            self.servers(uri, |_| true).min_by_key(|view| {
                self.apps
                    .get(view.placed.owner)
                    .map(|app| match app.is_user() {
                        true => Ok(Reverse(app.arrival)),
                        false => Err(app.arrival),
                    })
            })
        } else {
            None
        };
        Ok(chosen.map(|view| view.name))
    }

    pub(crate) fn post(&mut self, id: IntentId, sent: Sent) {
        if let Some(app) = sent.app {
            let outbox = self.outboxes.slot(app).get_or_insert_default();
            outbox.insert(id, |other| self.intents.get(other).is_some());
        }
        self.intents.insert(id, sent);
    }

    /// Drops the pending intents that remember `app` as their sender.
    pub(crate) fn withdraw_intents(&mut self, app: AppId) {
        for id in self.outboxes.remove(app).unwrap_or_default().iter() {
            if self
                .intents
                .get(id)
                .is_some_and(|sent| sent.app == Some(app))
            {
                self.intents.remove(id);
            }
        }
    }

    fn start(&mut self, app: AppId, component: CmpId) -> Instance {
        let instance = self.instances.fresh_id();
        self.instances.insert(instance, app, component);
        instance
    }

    fn end(&mut self, instance: Instance) {
        self.instances.remove(instance);
        self.delegations.clear_instance(instance);
    }

    pub(crate) fn stop_app(&mut self, app: AppId) {
        while let Some(instance) = self.instances.any_of(app) {
            self.end(instance);
        }
    }
}

fn target_kind(kind: IntentKind) -> ComponentKind {
    match kind {
        IntentKind::Activity => ComponentKind::Activity,
        IntentKind::Service => ComponentKind::Service,
        _ => ComponentKind::Receiver,
    }
}
