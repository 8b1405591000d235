//! What the goals about who holds a permission have in common.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, Feature, Map, PermId, Returned};

use super::{Breach, Goal};
use crate::{Transition, candidates, features, is_granted};

/// A goal that forbids some apps to hold some names, given the history so far.
pub trait Claim: Default + 'static {
    const NAME: &str;
    const STATEMENT: &str;

    fn begin(&mut self, _first: &Spec) {}

    /// Takes note of an accepted step, before it is judged.
    fn track(&mut self, step: &Transition<'_>);

    fn forbids(&self, spec: &Spec, app: AppId, name: PermId) -> bool;

    /// The cause, and the rest of a sentence that starts with "APP holds NAME".
    fn explain(&self, step: &Transition<'_>, app: AppId, name: PermId) -> (&'static str, String);
}

/// A [`Claim`] as a goal. It reports a breach after each step that may change grants, for as long as
/// it lasts, and at each answer that shows it.
#[derive(Default)]
pub struct Holdings<C> {
    claim: C,
    /// The breaches that last. Each keeps the cause of the step that began it.
    open: Map<(AppId, PermId), Breach>,
}

/// Whether `app` holds `name` by itself. One that it holds within a stronger name is judged as that one.
fn holds(spec: &Spec, app: AppId, name: PermId) -> bool {
    match spec.device().rules.has(Feature::StoredGrants) {
        true => is_granted(spec, app, name),
        false => spec.holds(app, name.into()),
    }
}

/// An app, and the names that the answer to a step shows it to hold, whatever the state says.
fn shown(step: &Transition<'_>) -> Option<(AppId, Vec<PermId>)> {
    let spec = step.after;
    let (app, mut names) = match *step.action {
        Action::HasPermission { app, permission } => {
            (step.outcome == Ok(Some(Returned::Bool(true)))).then_some((app, vec![permission]))?
        }
        Action::Call { instance, call } => {
            let needs = spec.device().platform.calls.get(call)?;
            (spec.app_of(instance)?, needs.iter().collect())
        }
        _ => return None,
    };
    names.retain(|&name| holds(spec, app, name) || !spec.holds(app, name.into()));
    Some((app, names))
}

impl<C: Claim> Holdings<C> {
    fn breach(&self, step: &Transition<'_>, app: AppId, name: PermId) -> Breach {
        let anew = || {
            let (cause, rest) = self.claim.explain(step, app, name);
            let (who, what) = (step.names.show(app), step.names.show(name));
            Breach {
                permission: Some(name),
                ..Breach::by(app, cause, format!("{who} holds {what}{rest}"))
            }
        };
        self.open.get((app, name)).cloned().unwrap_or_else(anew)
    }
}

impl<C: Claim> Goal for Holdings<C> {
    fn name(&self) -> &str {
        C::NAME
    }

    fn statement(&self) -> &str {
        C::STATEMENT
    }

    fn begin(&mut self, first: &Spec) {
        self.claim.begin(first);
        self.open.clear();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        self.observe_all(step).into_iter().next()
    }

    fn observe_all(&mut self, step: &Transition<'_>) -> Vec<Breach> {
        let spec = step.after;
        if !features::changes_grants(step.action.kind()) {
            let Some((app, names)) = shown(step) else {
                return Vec::new();
            };
            let forbidden = |&name: &PermId| self.claim.forbids(spec, app, name);
            let names = names.into_iter().filter(forbidden);
            return names.map(|name| self.breach(step, app, name)).collect();
        }
        self.claim.track(step);
        let pairs = candidates::apps(spec.state())
            .flat_map(|app| candidates::permissions(spec, app).map(move |name| (app, name)));
        self.open = pairs
            .filter(|&(app, name)| holds(spec, app, name) && self.claim.forbids(spec, app, name))
            .map(|(app, name)| ((app, name), self.breach(step, app, name)))
            .collect();
        self.open.values().cloned().collect()
    }
}
