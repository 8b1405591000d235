//! Questions that show whether a step had its effect, and no other.

use std::hash::BuildHasher;

use permfuzz_monitor::Monitor;
use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action, ActionKind, PermId, Set, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::trail::things;
use crate::check::blind;

/// How often a monitor that tells its state is asked each kind of question, before it is mostly trusted.
const ENOUGH: u32 = 12;

/// A question to ask before `action`, and some to ask after it.
pub fn around(
    before: &Spec,
    action: &Action,
    blind: bool,
    met: &mut FxHashMap<u64, u32>,
    rng: &mut fastrand::Rng,
) -> (Option<Action>, Vec<Action>) {
    let outcome = Monitor::new(before.device()).step(action);
    let Some(after) =
        blind::follow(before, action, outcome).filter(|after| after.state() != before.state())
    else {
        return (None, Vec::new());
    };
    let touched = things(before, action);
    let (mut flipped, mut kept) = (Vec::new(), Vec::new());
    for question in questions(&after) {
        let (was, is) = (answer(before, &question), answer(&after, &question));
        let shared = things(&after, &question)
            .iter()
            .filter(|thing| touched.contains(thing))
            .count();
        let grounds = (grounds(before, &question), grounds(&after, &question));
        let feature = FxBuildHasher.hash_one((
            action.kind(),
            question.kind(),
            was.0,
            is.0,
            was == is,
            grounds,
            shared,
        ));
        let entry = (
            met.get(&feature).copied().unwrap_or_default(),
            rng.u32(..),
            feature,
            question,
        );
        if was != is {
            flipped.push(entry);
        } else if shared > 0 || grounds.1 != [false; 3] {
            kept.push(entry);
        }
    }
    let mut rarest = |entries: Vec<(u32, u32, u64, Action)>, always: bool| {
        let (count, luck, feature, question) =
            entries.into_iter().min_by_key(|entry| (entry.0, entry.1))?;
        (always || count < ENOUGH || luck % 8 == 0).then(|| {
            *met.entry(feature).or_default() += 1;
            (question, count)
        })
    };
    let (flipped, kept) = (rarest(flipped, blind), rarest(kept, false));
    let first = flipped
        .clone()
        .filter(|&(_, count)| !blind || count % 2 == 0);
    (
        first.map(|(question, _)| question),
        flipped
            .into_iter()
            .chain(kept)
            .map(|(question, _)| question)
            .collect(),
    )
}

/// Yes or no, and the value that is read.
fn answer(spec: &Spec, question: &Action) -> (bool, Option<Value>) {
    match *question {
        Action::HasPermission { app, permission } => (spec.holds(app, permission.into()), None),
        Action::Read { provider, uri, .. } if spec.pre(question) => {
            let resource = spec
                .component(provider)
                .and_then(|(owner, found)| Some((owner, *found.provider.as_ref()?.uris.get(uri)?)));
            (
                true,
                resource
                    .and_then(|resource| spec.state().res_cont.get(resource))
                    .copied(),
            )
        }
        _ => (spec.pre(question), None),
    }
}

/// Which records a question's answer may rest on: a grant or group, a permanent delegation, a temporary one.
fn grounds(spec: &Spec, question: &Action) -> [bool; 3] {
    let state = spec.state();
    match *question {
        Action::HasPermission { app, permission } => {
            let group = spec
                .definition(permission)
                .and_then(|(_, found)| found.group);
            let by_group = group
                .zip(state.granted_groups.get(app))
                .is_some_and(|(group, groups)| groups.contains(group));
            [
                by_group || crate::has(&state.perms, app, permission),
                false,
                false,
            ]
        }
        Action::Read {
            instance,
            provider,
            uri,
        }
        | Action::Write {
            instance,
            provider,
            uri,
            ..
        } => {
            let operation = if question.kind() == ActionKind::Read {
                Access::Read
            } else {
                Access::Write
            };
            let Some(app) = spec
                .app_of(instance)
                .filter(|&app| !spec.direct(app, provider, uri, operation))
            else {
                return [false; 3];
            };
            let temporary = state
                .del_t_perms
                .keys()
                .any(|key| (key.1, key.2) == (provider, uri) && spec.app_of(key.0) == Some(app));
            [
                false,
                state.del_p_perms.contains_key((app, provider, uri)),
                temporary,
            ]
        }
        _ => [false; 3],
    }
}

/// Each app asks about each permission, and an instance of each makes each call and tries each URI.
fn questions(spec: &Spec) -> Vec<Action> {
    let state = spec.state();
    let used: Set<PermId> = state
        .present()
        .flat_map(|(_, _, manifest)| manifest.uses.iter())
        .collect();
    let components = || {
        state
            .present()
            .flat_map(|(_, _, manifest)| &manifest.components)
    };
    let mut questions = Vec::new();
    for app in state.perms.keys() {
        questions.extend(
            used.iter()
                .map(|permission| Action::HasPermission { app, permission }),
        );
        let Some(instance) = state
            .running
            .keys()
            .find(|&instance| spec.app_of(instance) == Some(app))
        else {
            continue;
        };
        questions.extend(
            spec.device()
                .platform
                .calls
                .keys()
                .map(|call| Action::Call { instance, call }),
        );
        for (provider, attributes) in components()
            .filter_map(|component| Some((component.name, component.provider.as_ref()?)))
        {
            for uri in attributes.uris.keys() {
                questions.extend([
                    Action::Read {
                        instance,
                        provider,
                        uri,
                    },
                    Action::Write {
                        instance,
                        provider,
                        uri,
                        value: Value::EMPTY,
                    },
                ]);
            }
        }
    }
    questions
}
