//! The edits to a platform and a first state.

use permfuzz_types::{
    Action, AppId, CmpId, Device, Manifest, PermId, Rules, Scenario, Set, State, Value,
};

use super::cursor::Cursor;
use super::fields;

pub fn edit(scenario: &mut Scenario, cursor: &mut Cursor) {
    let Device {
        rules,
        platform,
        state,
        ..
    } = &mut scenario.device;
    let apps: Vec<AppId> = state.present().map(|(app, ..)| app).collect();
    let components_before = components(state);
    if let Some(at) = cursor.among(apps.len()) {
        remove_app(state, apps[at]);
    }
    activity(state, cursor);
    for &app in &apps {
        self::app(state, app, cursor);
    }

    // A step may name only a listed call, and a call only the platform's permissions.
    let called = |call| {
        scenario
            .steps
            .iter()
            .any(|step| matches!(step.action, Action::Call { call: used, .. } if used == call))
    };
    platform.calls.retain(|call, needs| {
        cursor.set(needs);
        called(call) || !cursor.hit()
    });
    let declared: Set<PermId> = state
        .present()
        .flat_map(|(_, _, manifest)| declared(manifest))
        .collect();
    platform.permissions.retain(|name, permission| {
        cursor.reset(&mut permission.flags, Default::default());
        cursor.reset(&mut permission.group, None);
        declared.contains(name) || !cursor.hit()
    });
    platform.calls.retain(|_, needs| {
        *needs = needs
            .iter()
            .filter(|&name| platform.permissions.contains_key(name))
            .collect();
        true
    });
    if cursor.is_spent() {
        let known = |name| platform.permissions.contains_key(name);
        prune(state, *rules, &components_before, known);
    }
}

fn declared(manifest: &Manifest) -> impl Iterator<Item = PermId> {
    manifest.defines.iter().map(|permission| permission.name)
}

fn components(state: &State) -> Set<CmpId> {
    state
        .present()
        .flat_map(|(_, _, manifest)| &manifest.components)
        .map(|component| component.name)
        .collect()
}

fn remove_app(state: &mut State, app: AppId) {
    state.apps.retain(|&other| other != app);
    state.system_image.retain(|other| other.app != app);
    state.manifests.remove(app);
    state.certs.remove(app);
    state.def_perms.remove(app);
    state.perms.remove(app);
    state.granted_groups.remove(app);
    state.res_cont.retain(|key, _| key.0 != app);
    state.del_p_perms.retain(|key, _| key.0 != app);
    state.sent_intents.retain(|_, sent| sent.app != Some(app));
}

fn activity(state: &mut State, cursor: &mut Cursor) {
    cursor.map(&mut state.sent_intents);
    cursor.map(&mut state.del_p_perms);
    cursor.map(&mut state.del_t_perms);
    cursor.map(&mut state.running);
    cursor.map(&mut state.res_cont);
    state
        .sent_intents
        .values_mut()
        .for_each(|sent| fields::intent(&mut sent.intent, cursor));
    state
        .del_p_perms
        .values_mut()
        .for_each(|access| fields::access(access, cursor));
    state
        .del_t_perms
        .values_mut()
        .for_each(|access| fields::access(access, cursor));
    state
        .res_cont
        .values_mut()
        .for_each(|value| cursor.reset(value, Value::EMPTY));
}

fn app(state: &mut State, app: AppId, cursor: &mut Cursor) {
    if let Some((granted, groups)) = state
        .perms
        .get_mut(app)
        .zip(state.granted_groups.get_mut(app))
    {
        cursor.set(granted);
        cursor.set(groups);
    }
    if let Some(manifest) = state.manifests.get_mut(app) {
        fields::manifest(manifest, cursor);
    }
    let Some(at) = state
        .system_image
        .iter()
        .position(|system| system.app == app)
    else {
        return;
    };
    fields::manifest(&mut state.system_image[at].manifest, cursor);
    cursor.reset(&mut state.system_image[at].privileged, false);
    if cursor.hit() {
        // Drops the `system` flag.
        let system = state.system_image.remove(at);
        state.apps.insert(0, app);
        state.manifests.insert(app, system.manifest);
        state.certs.insert(app, system.cert);
        state.def_perms.insert(app, system.def_perms);
    }
}

/// Removes what an edit has left without its ground, so that the state is likely to be valid.
fn prune(
    state: &mut State,
    rules: Rules,
    components_before: &Set<CmpId>,
    platform_has: impl Fn(PermId) -> bool,
) {
    let present = components(state);
    let gone = |component| components_before.contains(component) && !present.contains(component);
    state.running.retain(|_, &mut component| !gone(component));
    state.del_p_perms.retain(|key, _| !gone(key.1));
    state
        .del_t_perms
        .retain(|key, _| !gone(key.1) && state.running.contains_key(key.0));

    let keep_declared = |names: &mut Set<PermId>, manifest: &Manifest| {
        *names = declared(manifest)
            .filter(|&name| names.contains(name))
            .collect()
    };
    state
        .system_image
        .iter_mut()
        .for_each(|system| keep_declared(&mut system.def_perms, &system.manifest));
    state
        .def_perms
        .values_mut()
        .zip(state.manifests.values())
        .for_each(|(names, manifest)| keep_declared(names, manifest));
    let by_apps = state
        .def_perms
        .values()
        .chain(state.system_image.iter().map(|system| &system.def_perms));
    let defined: Set<PermId> = by_apps.flat_map(Set::iter).collect();

    let manifests: Vec<_> = state
        .present()
        .map(|(app, _, manifest)| (app, manifest.clone()))
        .collect();
    for (app, manifest) in manifests {
        let grounded = |&name: &PermId| match rules {
            Rules::Certified => defined.contains(name) || platform_has(name),
            _ => {
                manifest.uses.contains(name)
                    || (name == PermId::READ_STORAGE
                        && manifest.uses.contains(PermId::WRITE_STORAGE))
            }
        };
        if let Some(granted) = state.perms.get_mut(app) {
            *granted = granted.iter().filter(grounded).collect();
        }
    }
    state.install_time.retain(|app, names| {
        *names = names
            .iter()
            .filter(|&name| crate::has(&state.perms, app, name))
            .collect();
        !names.is_empty()
    });
}
