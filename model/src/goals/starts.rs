//! Goals about who starts a component.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, IntentId, Map};

use super::entry::Entry;
use super::{Breach, Goal};
use crate::Transition;

fn start<'a>(step: &'a Transition<'a>) -> Option<Entry<'a>> {
    Entry::of(step).filter(|entry| entry.operation.is_none())
}

pub struct PrivateByDefault;

impl Goal for PrivateByDefault {
    fn name(&self) -> &str {
        "private-by-default"
    }

    fn statement(&self) -> &str {
        "An activity, service or receiver with no filter and no `exported: true` is never started by another app."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let entry = start(step)?;
        let private = entry.component.filters.is_empty() && entry.component.exported != Some(true);
        let why = "It has no filter and does not say that it is exported, so its author takes it for private.";
        private.then(|| entry.breach(None, why.to_owned(), None))
    }
}

pub struct AppGuard;

impl Goal for AppGuard {
    fn name(&self) -> &str {
        "app-guard"
    }

    fn statement(&self) -> &str {
        "Another app starts a component only if it holds the component's guard or, where there is none, \
         the manifest guard of the component's app."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        // The manifest guard of an alias is the business of `alias-guard`.
        let entry = start(step)?;
        let guard = *entry
            .guards()
            .first()
            .filter(|&&guard| !step.before.holds(entry.app, guard))?;
        let (app, name) = (step.names.show(entry.app), step.names.show(guard.name));
        let whose = if entry.component.guard.is_some() {
            "The component"
        } else {
            "That app's manifest"
        };
        Some(entry.breach(
            Some(guard.name),
            format!("{whose} asks for {name}, which {app} does not hold."),
            None,
        ))
    }
}

pub struct AliasGuard;

impl Goal for AliasGuard {
    fn name(&self) -> &str {
        "alias-guard"
    }

    fn statement(&self) -> &str {
        "An alias without a guard of its own does not let an app round the guard of its activity."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let entry = start(step).filter(|entry| entry.component.guard.is_none())?;
        let (_, activity) = step
            .before
            .component(entry.component.alias_of?)
            .filter(|&(owner, _)| owner == entry.owner)?;
        let guard = entry
            .meant(activity.guard.or(entry.manifest.guard))
            .filter(|&guard| !step.before.holds(entry.app, guard))?;
        let (alias, activity, name) = (
            step.names.show(entry.name()),
            step.names.show(activity.name),
            step.names.show(guard.name),
        );
        Some(entry.breach(
            Some(guard.name),
            format!("It is an alias of {activity}, which is guarded by {name}, and an alias inherits no guard."),
            Some(format!("Add android:permission=\"{name}\" to the <activity-alias> {alias}, or set android:exported=\"false\" on it.")),
        ))
    }
}

#[derive(Default)]
pub struct TrueSender {
    senders: Map<IntentId, AppId>,
}

impl Goal for TrueSender {
    fn name(&self) -> &str {
        "true-sender"
    }

    fn statement(&self) -> &str {
        "An intent is delivered only if the app that really sent it can start the target."
    }

    fn begin(&mut self, _: &Spec) {
        self.senders.clear();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (before, names) = (step.before, step.names);
        if let Some(sending) = step.action.sending() {
            self.senders
                .insert(sending.id, before.app_of(sending.instance)?);
        }
        let Action::ReceiveIntent {
            intent,
            sender,
            app,
        } = *step.action
        else {
            return None;
        };
        let real = self.senders.remove(intent)?;
        let target = before
            .state()
            .sent_intents
            .get(intent)?
            .intent
            .target
            .filter(|&target| !before.can_start(real, target))?;
        let heir = before.app_of(sender).map(|heir| format!(" The id {sender} has since gone to an instance of {}, and the intent was checked as that app's.", names.show(heir)));
        Some(Breach::new(format!(
            "{} got {} delivered to {} of {}, which it cannot start.{}",
            names.show(real),
            names.show(intent),
            names.show(target),
            names.show(app),
            heir.unwrap_or_default(),
        )))
    }
}
