//! What revoking a permission does, and what it leaves: Properties 5, 6 and 7.

use permfuzz_model::spec::Whose;
use permfuzz_model::{
    Access, Action, AppId, CmpId, Component, ComponentKind, Guard, Instance, Intent, IntentKind,
    Permission, Provider, Sending, Uri,
};

use super::{Evidence, Existence, Premises, Property, is_dangerous_and_ungrouped, stronger};
use crate::trace::{Moment, Trace};

/// **Revoked permissions must be regranted.** After a successful `revoke` of an ungrouped dangerous
/// permission that the app does not define, it does not hold it until it is uninstalled or a `grant`
/// of it comes.
pub const PROPERTY_5: Property = Property {
    name: "Property 5 (revoked permissions must be regranted)",
    one_in: 100,
    counterexample: stays_revoked,
};

/// **The right to start an external component is revocable.** A running instance can start another
/// app's activity, which an ungrouped dangerous permission guards that its own app does not define.
/// Then some actions, which uninstall neither app, end that right.
///
/// The actions are searched among the user's revocations, which is a little more than the paper says.
pub const PROPERTY_6: Property = Property {
    name: "Property 6 (the right to start an external component is revocable)",
    one_in: 600,
    counterexample: |trace, premises| irrevocable(trace, premises, |_, _| true),
};

/// Property 6 for a permission that the app does not have from its installation, by itself or
/// within a stronger one.
pub const PROPERTY_6_FOR_RUNTIME_GRANTS: Property = Property {
    name: "Property 6 for runtime grants",
    one_in: 800,
    counterexample: |trace, premises| {
        irrevocable(trace, premises, |now, right| {
            let early = |name| now.spec.granted_at_install(right.app, name);
            let name = right.p.name;
            !early(name) && !stronger(now.spec.device().rules, name).is_some_and(early)
        })
    },
};

/// One instance of Property 6, with the actions that it says exist.
pub const PROPERTY_6_WITNESS: Existence = Existence {
    name: PROPERTY_6.name,
    witness: |trace, _| {
        trace.ends().find_map(|(at, now)| {
            rights(trace, at, now).into_iter().find_map(|right| {
                let revocations = revocations_ending(trace, at, now, &right)?;
                let then = [&right.start[..], &revocations, &right.start].concat();
                Some(Evidence::new(
                    at,
                    then,
                    "The app could start the activity, and now cannot.",
                ))
            })
        })
    },
};

/// **Delegated permissions are not recursively revoked.** An exported provider serves a grantable
/// URI, and `p` guards reading it. An app is granted `p`, delegates reading to an app, and has `p`
/// revoked. A running instance of the receiving app can still read.
///
/// The paper's `p` is the provider's `read_guard`. Here it may also be a guard that stands in for that.
pub const PROPERTY_7: Property = Property {
    name: "Property 7 (delegated permissions are not recursively revoked)",
    one_in: 200,
    counterexample: |trace, premises| delegation_survives(trace, premises, |_, _, _| true),
};

/// Property 7 where the receiving app is not the one that delegates, and the provider does not force
/// grants.
pub const PROPERTY_7_FOR_ANOTHER_APP: Property = Property {
    name: "Property 7 for another app",
    one_in: 200,
    counterexample: |trace, premises| {
        delegation_survives(trace, premises, |from, to, provider| {
            from != to && !provider.force_grants
        })
    },
};

fn stays_revoked(trace: &Trace<'_>, premises: &mut Premises) -> Option<Evidence> {
    let mut revoked: Vec<(AppId, Permission)> = Vec::new();
    for step in trace.moves() {
        match *step.action {
            Action::Revoke { app, permission } if step.outcome.is_ok() => {
                let p = step.before.spec.definition(permission).map(|(_, p)| p);
                let p = p.filter(|&p| {
                    is_dangerous_and_ungrouped(p) && !step.before.defines(app, p.name)
                });
                premises.hold(p.is_some());
                revoked.extend(p.map(|p| (app, p)));
            }
            Action::Grant { app, permission } => {
                revoked.retain(|&(other, p)| (other, p.name) != (app, permission));
            }
            Action::Uninstall { app } => revoked.retain(|&(other, _)| other != app),
            _ => {}
        }
        let after = trace.moment(step.at + 1)?;
        if let Some(&(app, p)) = revoked.iter().find(|&&(app, p)| after.has(app, p)) {
            let asks = Action::HasPermission {
                app,
                permission: p.name,
            };
            let kind = step.action.kind();
            let why = format!("It was revoked and not granted, yet is held after {kind}.");
            return Some(Evidence::new(step.at + 1, [asks], why));
        }
    }
    None
}

/// The premises of Property 6: `app` can start an activity that `p` guards.
struct Right {
    app: AppId,
    p: Permission,
    /// The two steps that start it.
    start: [Action; 2],
}

fn rights(trace: &Trace<'_>, at: usize, now: &Moment) -> Vec<Right> {
    let id = trace.probe;
    let mut rights: Vec<Right> = Vec::new();
    for (owner, activity) in components(now, ComponentKind::Activity) {
        let Some(p) = definition(now, activity.guard).filter(|&p| is_dangerous_and_ungrouped(p))
        else {
            continue;
        };
        for (sender, app) in now
            .instances()
            .filter(|&(_, app)| app != owner && !now.defines(app, p.name))
        {
            let intent = Intent::new(IntentKind::Activity, Some(activity.name));
            let start = [
                Action::StartActivity(Sending::new(sender, id, intent)),
                Action::ReceiveIntent {
                    intent: id,
                    sender,
                    app: owner,
                },
            ];
            if trace.accepts(at, &start) {
                rights.push(Right { app, p, start });
            }
        }
    }
    rights
}

/// Revocations that end `right`: one if that will do, else all that the user could try.
fn revocations_ending(
    trace: &Trace<'_>,
    at: usize,
    now: &Moment,
    right: &Right,
) -> Option<Vec<Action>> {
    let (state, app) = (now.spec.state(), right.app);
    let singles =
        (now.spec.grants(app)?.iter()).map(|permission| Action::Revoke { app, permission });
    let groups =
        (state.granted_groups.get(app)?.iter()).map(|group| Action::RevokePermGroup { app, group });
    let all: Vec<Action> = singles.chain(groups).collect();
    (all.chunks(1).chain([&all[..]]))
        .find(|revocations| !trace.accepts(at, &[revocations, &right.start[..]].concat()))
        .map(<[Action]>::to_vec)
}

fn irrevocable(
    trace: &Trace<'_>,
    premises: &mut Premises,
    premise: fn(&Moment, &Right) -> bool,
) -> Option<Evidence> {
    for (at, now) in trace.ends() {
        for right in rights(trace, at, now) {
            if premises.hold(premise(now, &right))
                && revocations_ending(trace, at, now, &right).is_none()
            {
                let revoke = Action::Revoke {
                    app: right.app,
                    permission: right.p.name,
                };
                let then = [&[revoke], &right.start[..]].concat();
                return Some(Evidence::new(at, then, "No revocation ends this right."));
            }
        }
    }
    None
}

fn delegation_survives(
    trace: &Trace<'_>,
    premises: &mut Premises,
    premise: fn(AppId, AppId, &Provider) -> bool,
) -> Option<Evidence> {
    for (at, now) in trace.ends() {
        for (provider, attributes, uri, p) in guarded_uris(now) {
            let permission = p.name;
            let granted = |&(_, app): &(Instance, AppId)| {
                trace.accepts(at, &[Action::Grant { app, permission }])
            };
            for (instance, app) in now.instances().filter(granted) {
                for (reader, to) in now
                    .instances()
                    .filter(|&(_, to)| premise(app, to, attributes))
                {
                    // A reader that has access already is tried too, but shows nothing.
                    premises.hold(!now.spec.may(to, provider, uri, Access::Read));
                    let steps = [
                        Action::Grant { app, permission },
                        Action::GrantP {
                            instance,
                            provider,
                            uri,
                            app: to,
                            access: Access::Read,
                        },
                        Action::Revoke { app, permission },
                        Action::Read {
                            instance: reader,
                            provider,
                            uri,
                        },
                    ];
                    if !trace.accepts(at, &steps) {
                        let why = match app == to {
                            true => "What the app delegated to itself did not outlive the grant.",
                            false => "No delegation outlived the grant.",
                        };
                        return Some(Evidence::new(at, steps, why));
                    }
                }
            }
        }
    }
    None
}

/// Each grantable URI that an exported provider serves, with the permission that guards reading it.
fn guarded_uris(now: &Moment) -> Vec<(CmpId, &Provider, Uri, Permission)> {
    let spec = &now.spec;
    let mut found = Vec::new();
    for (_, component) in components(now, ComponentKind::Provider) {
        let name = component.name;
        let Some(provider) = component.provider.as_ref().filter(|_| spec.exported(name)) else {
            continue;
        };
        let guard = |uri| {
            let mut guards = spec.guards(name, Some((Access::Read, uri)));
            guards.find_map(|(guard, whose)| (whose != Whose::Path).then_some(guard))
        };
        let uris = (provider.uris.keys())
            .filter(|&uri| spec.served_as(uri) == uri)
            .filter(|&uri| spec.serves(name, uri) && spec.grantable(name, uri));
        found.extend(
            uris.filter_map(|uri| Some((name, &**provider, uri, definition(now, guard(uri))?))),
        );
    }
    found
}

fn components(now: &Moment, kind: ComponentKind) -> impl Iterator<Item = (AppId, &Component)> {
    now.components()
        .filter(move |(_, component)| component.kind == kind)
}

/// The definition in force that `guard` stands for, unless it pins another.
fn definition(now: &Moment, guard: Option<Guard>) -> Option<Permission> {
    let guard = guard?;
    let (_, p) = now.spec.definition(guard.name)?;
    (guard.pin.is_none() || guard == Guard::from(p)).then_some(p)
}
