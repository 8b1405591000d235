//! Goals about dangerous permissions that the user was never asked for.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, Level, Map, PermId};

use super::approvals::{Approvals, candidates, dangerous_group, granted};
use super::{Breach, Goal};
use crate::Transition;

#[derive(Default)]
pub struct Consent(Approvals);

impl Goal for Consent {
    fn name(&self) -> &str {
        "consent"
    }

    fn statement(&self) -> &str {
        "An app holds a dangerous permission defined by another party only if the user approved it for that app: \
         by itself, or in a group that contained it at that time."
    }

    fn begin(&mut self, first: &Spec) {
        self.0.begin(first);
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        self.0.observe(step);
        let (before, after) = (step.before.state(), step.after.state());
        // What an app holds depends on these parts alone.
        if (&before.perms, &before.granted_groups, &before.manifests)
            == (&after.perms, &after.granted_groups, &after.manifests)
        {
            return None;
        }
        let (spec, names) = (step.after, step.names);
        let mut held = after
            .perms
            .keys()
            .flat_map(|app| candidates(spec, app).map(move |name| (app, name)));
        held.find_map(|(app, name)| {
            let (definer, found) = spec.definition(name).filter(|(_, found)| found.level == Level::Dangerous)?;
            let foreign = definer.is_none_or(|definer| spec.cert(definer) != spec.cert(app));
            if !foreign || self.0.has(app, name) || !spec.holds(app, name.into()) {
                return None;
            }
            let definer = definer.map_or("the platform".to_owned(), |definer| names.show(definer).to_string());
            let through = found.group.filter(|&group| crate::has(&after.granted_groups, app, group));
            let why = through.map(|group| format!(" It came with the group {}, which did not contain it when the user granted that.", names.show(group)));
            let mut breach = Breach::new(format!(
                "{} holds {}, a dangerous permission of {definer}, and the user never approved it.{}",
                names.show(app), names.show(name), why.unwrap_or_default(),
            ));
            breach.permission = Some(name);
            Some(breach)
        })
    }
}

/// What has happened to a grant that was given as a normal permission.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Past {
    /// An update of its definer made it dangerous.
    Upgraded,
    /// Its definer was uninstalled.
    Dangling,
}

/// The two published ways to break `consent` for a platform permission.
pub struct NoSilentGroup {
    route: Past,
    approvals: Approvals,
    pasts: Map<(AppId, PermId), Past>,
}

impl NoSilentGroup {
    pub fn after_update() -> Self {
        Self {
            route: Past::Upgraded,
            approvals: Approvals::default(),
            pasts: Map::new(),
        }
    }

    pub fn after_uninstall() -> Self {
        Self {
            route: Past::Dangling,
            ..Self::after_update()
        }
    }

    fn track(&mut self, step: &Transition<'_>) {
        let level = |spec: &Spec, name| spec.definition(name).map(|(_, found)| found.level);
        let (past, now) = match step.action {
            Action::Update(_) => (Past::Upgraded, Some(Level::Dangerous)),
            Action::Uninstall { .. } => (Past::Dangling, None),
            _ => return,
        };
        for app in step.before.state().perms.keys() {
            for name in granted(step.before, app) {
                if level(step.before, name) == Some(Level::Normal) && level(step.after, name) == now
                {
                    self.pasts.insert((app, name), past);
                }
            }
        }
    }
}

impl Goal for NoSilentGroup {
    fn name(&self) -> &str {
        match self.route {
            Past::Upgraded => "no-silent-upgrade",
            Past::Dangling => "no-dangling-grant",
        }
    }

    fn statement(&self) -> &str {
        match self.route {
            Past::Upgraded => {
                "A normal permission that an update makes dangerous does not bring a platform permission with it unasked."
            }
            Past::Dangling => {
                "A normal permission whose definer was uninstalled does not bring a platform permission with it unasked."
            }
        }
    }

    fn begin(&mut self, first: &Spec) {
        self.approvals.begin(first);
        self.pasts.clear();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (before, names) = (step.before, step.names);
        self.approvals.observe(step);
        self.track(step);
        self.pasts
            .retain(|(app, name), _| step.after.holds(app, name.into()));
        let Action::RequestPermission {
            app, permission, ..
        } = *step.action
        else {
            return None;
        };
        let gained =
            !before.holds(app, permission.into()) && step.after.holds(app, permission.into());
        if !gained
            || self.approvals.has(app, permission)
            || before.definition(permission)?.0.is_some()
        {
            return None;
        }
        let group = dangerous_group(before, permission)?;
        let mut members =
            granted(before, app).filter(|&name| dangerous_group(before, name) == Some(group));
        let key = members.next().filter(|&key| {
            members.next().is_none() && self.pasts.get((app, key)) == Some(&self.route)
        })?;
        let how = match self.route {
            Past::Upgraded => "An update made that a dangerous permission",
            Past::Dangling => {
                "The grant outlived its definer, and the name was defined again as a dangerous permission"
            }
        };
        let mut breach = Breach::new(format!(
            "{} got {} without a dialog. It had been given {} as a normal permission. {how} in {}, so the whole group counted as granted.",
            names.show(app),
            names.show(permission),
            names.show(key),
            names.show(group),
        ));
        breach.permission = Some(permission);
        Some(breach)
    }
}
