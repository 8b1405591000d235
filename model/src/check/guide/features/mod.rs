//! The features of a step: the facts about an action and a state on which a monitor could go wrong.
//!
//! A feature is the hash of a few related facts. They guide a search and decide no verdict.

mod grants;
mod intents;
mod packages;
mod providers;

use std::hash::{BuildHasher, Hash};

use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action, ActionKind};
use rustc_hash::FxBuildHasher;

use crate::check::guide::trail::{Thing, Trail, things};

struct Features<'a> {
    spec: &'a Spec,
    out: &'a mut Vec<u64>,
    kind: ActionKind,
}

/// Fills `out` with the features of `action` in the state of `spec`.
pub fn situation(spec: &Spec, trail: &Trail, action: &Action, out: &mut Vec<u64>) {
    out.clear();
    let codes: Vec<_> = spec
        .refusals(action)
        .iter()
        .map(|refusal| refusal.code)
        .collect();
    let mut features = Features {
        spec,
        out,
        kind: action.kind(),
    };
    let state = spec.state();
    let named = things(spec, action);
    let apps = named.iter().filter_map(|&thing| {
        if let Thing::App(app) = thing {
            Some(app)
        } else {
            None
        }
    });
    let standing = apps
        .map(|app| {
            (
                state.perms.contains_key(app),
                state.manifests.contains_key(app),
            )
        })
        .next();
    features.add(
        "codes",
        (
            &codes,
            standing.filter(|_| codes.len() < 3 && action.sending().is_none()),
        ),
    );
    // With two conditions failing, an error in one of them would not show.
    if codes.len() > 1 {
        return;
    }
    for thing in named {
        let past = trail.by_thing.get(&thing).copied().unwrap_or_default();
        features.add(
            "after",
            (std::mem::discriminant(&thing), past[0], codes.is_empty()),
        );
        if codes.is_empty() && matches!(action.kind(), ActionKind::Uninstall | ActionKind::Install)
        {
            features.add(
                "between",
                (std::mem::discriminant(&thing), past[0], trail.last),
            );
        }
        if !matches!(thing, Thing::App(_)) && action.sending().is_none() {
            features.add(
                "long after",
                (std::mem::discriminant(&thing), past, codes.is_empty()),
            );
        }
    }
    if let Action::Uninstall { app } = *action {
        for name in state
            .def_perms
            .get(app)
            .into_iter()
            .flat_map(|names| names.iter())
        {
            let held = state
                .perms
                .iter()
                .any(|(other, names)| other != app && names.contains(name));
            features.add(
                "orphans",
                (
                    held,
                    trail
                        .by_thing
                        .get(&Thing::Permission(name))
                        .filter(|_| held),
                    codes.is_empty(),
                ),
            );
        }
    }
    if let Action::Grant { app, permission } | Action::Revoke { app, permission } = *action
        && codes.is_empty()
    {
        let leaver = spec
            .definition(permission)
            .and_then(|(definer, _)| definer)
            .filter(|&definer| definer != app && state.manifests.contains_key(definer));
        let holders = state
            .perms
            .values()
            .filter(|names| names.contains(permission))
            .count();
        features.add(
            "may be orphaned",
            leaver.map(|_| {
                (
                    trail.by_thing.get(&Thing::Permission(permission)),
                    holders.min(3),
                )
            }),
        );
    }
    features.action(action, codes.is_empty());
}

impl Features<'_> {
    fn add(&mut self, what: &str, facts: impl Hash) {
        self.out
            .push(FxBuildHasher.hash_one((self.spec.device().rules, self.kind, what, facts)));
    }

    fn action(&mut self, action: &Action, ok: bool) {
        let (spec, state) = (self.spec, self.spec.state());
        match *action {
            Action::Install(ref package) | Action::Update(ref package) => self.package(package, ok),
            Action::Uninstall { app } => self.leaving(app, ok),
            Action::Grant { app, permission }
            | Action::Revoke { app, permission }
            | Action::HasPermission { app, permission }
            | Action::RequestPermission {
                app, permission, ..
            } => self.guard("asked", app, Some(permission.into())),
            Action::Read {
                instance,
                provider,
                uri,
            } => self.access(spec.app_of(instance), provider, uri, Access::Read),
            Action::Write {
                instance,
                provider,
                uri,
                ..
            } => self.access(spec.app_of(instance), provider, uri, Access::Write),
            Action::GrantP {
                instance,
                provider,
                uri,
                app,
                access,
            } => self.delegating(instance, (app, provider, uri), access, ok),
            Action::RevokeDel {
                instance,
                provider,
                uri,
                access,
            } => self.revoking(instance, provider, uri, access, ok),
            Action::ResolveIntent { intent, app } => state
                .sent_intents
                .get(intent)
                .into_iter()
                .for_each(|sent| self.resolving(sent, app)),
            Action::ReceiveIntent { intent, app, .. } => state
                .sent_intents
                .get(intent)
                .into_iter()
                .for_each(|sent| self.receiving(sent, app, ok)),
            Action::Stop { instance } => self.stopping(instance, ok),
            Action::Call { instance, call } => {
                let needs = spec
                    .device()
                    .platform
                    .calls
                    .get(call)
                    .into_iter()
                    .flat_map(|needs| needs.iter());
                let held: Vec<bool> = needs
                    .map(|name| {
                        spec.app_of(instance)
                            .is_some_and(|app| spec.holds(app, name.into()))
                    })
                    .collect();
                self.add("needs", held);
            }
            Action::GrantPermGroup { app, group } | Action::RevokePermGroup { app, group } => {
                self.group(app, group, ok)
            }
            _ => self.sending(action, ok),
        }
    }
}
