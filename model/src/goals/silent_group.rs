//! The two published ways to break `consent` for a platform permission.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, Level, Map, PermId};

use super::approvals::{Approvals, dangerous_group, granted};
use super::{Breach, Goal};
use crate::{Transition, is_granted};

/// How a grant of a normal permission came to be one of another definition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// An update of its definer made it dangerous.
    Upgraded,
    /// Its definer was uninstalled.
    Dangling,
}

pub struct NoSilentGroup {
    route: Route,
    approvals: Approvals,
    routes: Map<(AppId, PermId), Route>,
}

impl NoSilentGroup {
    pub fn after_update() -> Self {
        Self {
            route: Route::Upgraded,
            approvals: Approvals::default(),
            routes: Map::new(),
        }
    }

    pub fn after_uninstall() -> Self {
        Self {
            route: Route::Dangling,
            ..Self::after_update()
        }
    }

    fn track(&mut self, step: &Transition<'_>) {
        let level = |spec: &Spec, name| spec.definition(name).map(|(_, found)| found.level);
        let (route, now) = match step.action {
            Action::Update(_) => (Route::Upgraded, Some(Level::Dangerous)),
            Action::Uninstall { .. } => (Route::Dangling, None),
            _ => return,
        };
        for app in crate::candidates::apps(step.before.state()) {
            for name in granted(step.before, app) {
                if level(step.before, name) == Some(Level::Normal) && level(step.after, name) == now
                {
                    self.routes.insert((app, name), route);
                }
            }
        }
    }
}

impl Goal for NoSilentGroup {
    fn name(&self) -> &str {
        match self.route {
            Route::Upgraded => "no-silent-upgrade",
            Route::Dangling => "no-dangling-grant",
        }
    }

    fn statement(&self) -> &str {
        match self.route {
            Route::Upgraded => {
                "A normal permission that an update makes dangerous does not bring a platform permission with it unasked."
            }
            Route::Dangling => {
                "A normal permission whose definer was uninstalled does not bring a platform permission with it unasked."
            }
        }
    }

    fn begin(&mut self, first: &Spec) {
        self.approvals.begin(first);
        self.routes.clear();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (before, names) = (step.before, step.names);
        self.approvals.observe(step);
        self.track(step);
        (self.routes).retain(|(app, name), _| is_granted(step.after, app, name));
        let Action::RequestPermission {
            app, permission, ..
        } = *step.action
        else {
            return None;
        };
        let [had, has] = [before, step.after].map(|it| it.holds(app, permission.into()));
        let platforms = before.definition(permission)?.0.is_none();
        (platforms && !had && has && !self.approvals.has(before, app, permission)).then_some(())?;
        let group = dangerous_group(before, permission)?;
        let mut members =
            granted(before, app).filter(|&name| dangerous_group(before, name) == Some(group));
        let key = members.next().filter(|&key| {
            members.next().is_none() && self.routes.get((app, key)) == Some(&self.route)
        })?;
        let how = match self.route {
            Route::Upgraded => "An update made that a dangerous permission",
            Route::Dangling => {
                "The grant outlived its definer, and the name was defined again as a dangerous permission"
            }
        };
        let (who, group) = (names.show(app), names.show(group));
        let [name, key] = [permission, key].map(|it| names.show(it));
        let story = format!(
            "{who} got {name} without a dialog. It had been given {key} as a normal permission. {how} in {group}, so the whole group counted as granted."
        );
        Some(Breach {
            permission: Some(permission),
            ..Breach::by(app, "", story)
        })
    }
}
