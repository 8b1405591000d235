//! Goals about grants that an app has no reason to have any more, or never had.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, Level, Map, PermId};

use super::approvals::{Party, dangerous, party};
use super::holdings::Claim;
use crate::{Transition, candidates, is_granted};

fn is_restricted(spec: &Spec, name: PermId) -> bool {
    let open = |level| matches!(level, Level::Normal | Level::Dangerous);
    spec.definition(name).is_some_and(|it| !open(it.1.level))
}

/// What the shell or the first state gave to an app that does not qualify, and whose permission it was.
#[derive(Default)]
pub struct OnlyTheQualified(Map<(AppId, PermId), Option<Party>>);

impl Claim for OnlyTheQualified {
    const NAME: &str = "only-the-qualified";
    const STATEMENT: &str = "An app holds a permission that is neither normal nor dangerous only if it \
        qualifies for it now, or the shell gave it.";

    fn begin(&mut self, first: &Spec) {
        self.0.clear();
        for app in candidates::apps(first.state()) {
            for name in candidates::permissions(first, app) {
                if first.holds(app, name.into()) && self.forbids(first, app, name) {
                    self.0.insert((app, name), party(first, name));
                }
            }
        }
    }

    fn track(&mut self, step: &Transition<'_>) {
        match *step.action {
            Action::Grant { app, permission } if is_restricted(step.after, permission) => {
                (self.0).insert((app, permission), party(step.after, permission));
            }
            Action::Revoke { app, permission } => _ = self.0.remove((app, permission)),
            Action::Uninstall { app } => self.0.retain(|(other, _), _| other != app),
            _ => {}
        }
    }

    fn forbids(&self, spec: &Spec, app: AppId, name: PermId) -> bool {
        is_restricted(spec, name)
            && !spec.qualifies(app, name)
            && self.0.get((app, name)) != Some(&party(spec, name))
    }

    fn explain(&self, step: &Transition<'_>, app: AppId, name: PermId) -> (&'static str, String) {
        let before = step.before;
        let (cause, why) = match () {
            _ if !is_granted(before, app, name) => ("", ""),
            _ if party(before, name) != party(step.after, name) => (
                "outlived its definer",
                " The grant is older than the definition.",
            ),
            _ if !is_restricted(before, name) => (
                "the level was raised",
                " It was granted while its level was lower.",
            ),
            _ if before.qualifies(app, name) => ("qualifies no more", " It did before this step."),
            _ => ("", ""),
        };
        let level = step.after.definition(name).map(|it| it.1.level);
        let level = level.unwrap_or(Level::Signature);
        (
            cause,
            format!(", whose level is {level}, and does not qualify for it.{why}"),
        )
    }
}

/// The names that open more to an app that targets less than this SDK level. Android's scoped storage
/// is the only such rule so far.
const WIDER_BELOW: [(PermId, u64); 2] = [(PermId::READ_STORAGE, 29), (PermId::WRITE_STORAGE, 29)];

/// The grants that the last update of their app would widen, each with the level that it went below.
#[derive(Default)]
pub struct NoWiderGrant(Map<(AppId, PermId), u64>);

impl Claim for NoWiderGrant {
    const NAME: &str = "no-wider-grant";
    const STATEMENT: &str = "An update does not widen what a kept grant opens.";

    fn begin(&mut self, _: &Spec) {
        self.0.clear();
    }

    fn track(&mut self, step: &Transition<'_>) {
        let before = step.before;
        let app = match *step.action {
            Action::Update(ref package) => package.app,
            Action::Uninstall { app }
            | Action::Grant { app, .. }
            | Action::GrantPermGroup { app, .. }
            | Action::RequestPermission { app, .. } => app,
            _ => return,
        };
        self.0.retain(|(other, _), _| other != app);
        let target = |spec: &Spec| crate::target(spec.manifest(app)?);
        for (name, level) in WIDER_BELOW {
            let levels = [before.device().rules.sdk(), target(before)];
            if levels.iter().all(|&it| it >= Some(level))
                && target(step.after).is_some_and(|it| it < level)
                && is_granted(before, app, name)
                && dangerous(before, name).is_some()
            {
                self.0.insert((app, name), level);
            }
        }
    }

    fn forbids(&self, _: &Spec, app: AppId, name: PermId) -> bool {
        self.0.contains_key((app, name))
    }

    fn explain(&self, _: &Transition<'_>, app: AppId, name: PermId) -> (&'static str, String) {
        let level = self.0.get((app, name)).copied().unwrap_or_default();
        let rest = format!(
            " from before an update that lowered its target below SDK {level}, where that name opens more."
        );
        ("", rest)
    }
}
