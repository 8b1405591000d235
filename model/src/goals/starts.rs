//! Goals about who starts a component.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, Guard, IntentId, Map};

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
        "An activity, service or receiver with no filter and no `exported: true` is never started by another app, \
         and no component with `exported: false` is started or used without a delegation."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let entry = Entry::of(step)?;
        let (cause, why) = match entry.component.exported {
            Some(false) => ("not exported", "It says that it is not exported."),
            None if entry.operation.is_none() && entry.component.filters.is_empty() => (
                "",
                "It has no filter and does not say that it is exported, so its author takes it for private.",
            ),
            _ => return None,
        };
        let breach = entry.breach(None, why.to_owned(), None);
        Some(Breach { cause, ..breach })
    }
}

pub struct AppGuard;

impl Goal for AppGuard {
    fn name(&self) -> &str {
        "app-guard"
    }

    fn statement(&self) -> &str {
        "Another app starts a component, or uses a provider without a delegation, only if it holds the component's guard or, where there is none, \
         the manifest guard of the component's app."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        // The manifest guard of an alias is left to `alias-guard`, and a second spelling of a URI to
        // `one-resource-one-guard`.
        let entry = Entry::of(step).filter(|entry| entry.respelled().is_none())?;
        let guards = entry.guards();
        let passes = |&guard: &Guard| step.before.holds(entry.app, guard);
        let guard = guards.first().filter(|_| !guards.iter().any(passes))?;
        let (app, name) = (step.names.show(entry.app), step.names.show(guard.name));
        let (cause, whose) = match entry.component.guard {
            _ if entry.operation.is_some() => ("a provider's guard", "The provider"),
            Some(_) => ("a component's guard", "The component"),
            None => ("a manifest's guard", "That app's manifest"),
        };
        let why = format!("{whose} asks for {name}, which {app} does not hold.");
        let breach = entry.breach(Some(guard.name), why, None);
        Some(Breach { cause, ..breach })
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
        let (owner, activity) = step.before.component(entry.component.alias_of?)?;
        let guard = entry.meant(activity.guard.or(entry.manifest.guard))?;
        (owner == entry.owner && !step.before.holds(entry.app, guard)).then_some(())?;
        let [alias, activity] = [entry.name(), activity.name].map(|it| step.names.show(it));
        let name = step.names.show(guard.name);
        Some(entry.breach(
            Some(guard.name),
            format!("It is an alias of {activity}, which is guarded by {name}, and an alias inherits no guard."),
            Some(format!("Add android:permission=\"{name}\" to the <activity-alias> {alias}, or set android:exported=\"false\" on it.")),
        ))
    }
}

/// It keeps the app that sent each pending intent.
#[derive(Default)]
pub struct TrueSender(Map<IntentId, AppId>);

impl Goal for TrueSender {
    fn name(&self) -> &str {
        "true-sender"
    }

    fn statement(&self) -> &str {
        "An intent is delivered only if the app that really sent it can start the target."
    }

    fn begin(&mut self, _: &Spec) {
        self.0.clear();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (before, names) = (step.before, step.names);
        if let Some(sending) = step.action.sending() {
            self.0.insert(sending.id, before.app_of(sending.instance)?);
        }
        let Action::ReceiveIntent {
            intent,
            sender,
            app,
        } = *step.action
        else {
            return None;
        };
        let real = self.0.remove(intent)?;
        let target = before.state().sent_intents.get(intent)?.intent.target?;
        (!before.can_start(real, target)).then_some(())?;
        let heir = before.app_of(sender).map(|heir| format!(" The id {sender} has since gone to an instance of {}, and the intent was checked as that app's.", names.show(heir)));
        let ([who, app], heir) = (
            [real, app].map(|it| names.show(it)),
            heir.unwrap_or_default(),
        );
        let (intent, name) = (names.show(intent), names.show(target));
        let story = format!(
            "{who} got {intent} delivered to {name} of {app}, which it cannot start.{heir}"
        );
        Some(Breach {
            component: Some(target),
            ..Breach::by(real, "", story)
        })
    }
}
