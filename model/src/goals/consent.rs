//! Goals about dangerous permissions that the user was never asked for, or has taken back.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, GroupId, PermId, Returned};

use super::approvals::{Approvals, Decision, dangerous, dangerous_group, granted};
use super::holdings::Claim;
use crate::{Transition, is_granted};

/// A cause, and a sentence about it.
type Route = (&'static str, String);

/// The group of `name`, if this step asked for it and got it without a dialog.
fn silently_asked(step: &Transition<'_>, name: PermId) -> Option<GroupId> {
    let silent = matches!(step.action, Action::RequestPermission { .. })
        && step.outcome == Ok(Some(Returned::Bool(false)));
    dangerous_group(step.before, name).filter(|_| silent)
}

/// How an app came by `name`, as far as the step and the states around it show.
fn route(approvals: &Approvals, step: &Transition<'_>, app: AppId, name: PermId) -> Route {
    let (before, after) = (step.before, step.after);
    let whole = |&group: &GroupId| crate::has(&after.state().granted_groups, app, group);
    let listed = after.manifest(app).is_none_or(|it| it.uses.contains(name));
    if let Some(group) = dangerous_group(after, name).filter(whole) {
        let group = step.names.show(group);
        let why = format!(
            "It came with the group {group}, which did not contain it when the user granted that."
        );
        return ("joined the group later", why);
    }
    if let Some(group) = silently_asked(step, name) {
        return by_group(approvals, step, app, group);
    }
    let (cause, why) = match approvals.decision(app, name) {
        _ if !listed => (
            "split from another name",
            "It came with a permission that it was split from.",
        ),
        _ if after.granted_at_install(app, name) => (
            "legacy app",
            "An app that targets SDK 22 or lower gets it unasked.",
        ),
        Some(Decision::Approved(_)) => (
            "approved for another definer",
            "The user approved that name while another party defined it.",
        ),
        _ if is_granted(before, app, name) && before.definition(name).is_none() => (
            "outlived its definer",
            "The grant is older than the definition.",
        ),
        _ if is_granted(before, app, name) && dangerous(before, name).is_none() => (
            "turned dangerous",
            "It was granted while the name was not dangerous.",
        ),
        _ => ("", ""),
    };
    (cause, why.to_owned())
}

/// Why no dialog was shown for a name of `group`: by the member that the user is most aware of.
fn by_group(approvals: &Approvals, step: &Transition<'_>, app: AppId, group: GroupId) -> Route {
    let before = step.before;
    let members = granted(before, app).filter(|&it| dangerous_group(before, it) == Some(group));
    let routes = members.map(|member| match approvals.decision(app, member) {
        Some(Decision::Approved(was)) if was.group != Some(group) => (
            3,
            "a member moved into the group",
            "That was not in the group when the user approved it.",
        ),
        Some(Decision::Approved(was)) if !was.owned => (
            2,
            "the group got its owner later",
            "The group had no owner when the user approved that.",
        ),
        Some(Decision::Approved(was)) if was.with_group => (
            0,
            "joined the group later",
            "The group did not contain it when the user approved that.",
        ),
        Some(Decision::Approved(_)) => (
            1,
            "a member was approved alone",
            "The user approved only that one.",
        ),
        _ => (
            4,
            "a member was not approved",
            "The user did not approve that one either.",
        ),
    });
    let Some((_, cause, why)) = routes.min() else {
        return ("", "No dialog was shown.".to_owned());
    };
    let group = step.names.show(group);
    let why = format!("No dialog was shown, as the app had another permission of {group}. {why}");
    (cause, why)
}

#[derive(Default)]
pub struct Consent(Approvals);

impl Claim for Consent {
    const NAME: &str = "consent";
    const STATEMENT: &str = "An app holds a dangerous permission defined by another party only if the user \
        approved it for that app: by itself, or in a group that contained it at that time.";

    fn begin(&mut self, first: &Spec) {
        self.0.begin(first);
    }

    fn track(&mut self, step: &Transition<'_>) {
        self.0.observe(step);
    }

    fn forbids(&self, spec: &Spec, app: AppId, name: PermId) -> bool {
        let foreign =
            |definer: Option<AppId>| definer.is_none_or(|it| spec.cert(it) != spec.cert(app));
        dangerous(spec, name).is_some_and(|it| foreign(it.0)) && !self.0.has(spec, app, name)
    }

    fn explain(&self, step: &Transition<'_>, app: AppId, name: PermId) -> Route {
        let definer = step.after.definition(name).and_then(|it| it.0);
        let definer = definer.map_or("the platform".to_owned(), |it| {
            step.names.show(it).to_string()
        });
        let (user, (cause, why)) = match self.0.decision(app, name) {
            Some(Decision::Withdrawn) => ("has taken it back", ("taken back", String::new())),
            _ => ("never approved it", route(&self.0, step, app, name)),
        };
        let rest = format!(", a dangerous permission of {definer}, and the user {user}. {why}");
        (cause, rest.trim_end().to_owned())
    }
}

#[derive(Default)]
pub struct RefusalStands(Approvals);

impl Claim for RefusalStands {
    const NAME: &str = "refusal-stands";
    const STATEMENT: &str = "After the user takes a dangerous permission from an app, the app holds it again \
        only after a new approval of it or its group.";

    fn begin(&mut self, _: &Spec) {
        self.0 = Approvals::default();
    }

    fn track(&mut self, step: &Transition<'_>) {
        self.0.observe(step);
    }

    fn forbids(&self, spec: &Spec, app: AppId, name: PermId) -> bool {
        matches!(self.0.decision(app, name), Some(Decision::Withdrawn))
            && dangerous(spec, name).is_some()
            && !self.0.has(spec, app, name)
    }

    fn explain(&self, step: &Transition<'_>, app: AppId, name: PermId) -> Route {
        let listed = (step.after.manifest(app)).is_none_or(|it| it.uses.contains(name));
        let (cause, why) = match step.action {
            Action::Revoke { .. } | Action::RevokePermGroup { .. } => {
                ("not taken", " The revocation left it.")
            }
            _ if silently_asked(step, name).is_some() => (
                "asked for again",
                " It asked again, and no dialog was shown.",
            ),
            _ if !listed => (
                "split from another name",
                " It came back with a permission that it was split from.",
            ),
            _ if step.after.granted_at_install(app, name) => (
                "legacy app",
                " An app that targets SDK 22 or lower gets it unasked.",
            ),
            _ => ("", ""),
        };
        (cause, format!(", which the user has taken from it.{why}"))
    }
}
