//! The edits to a platform and a first state.

use permfuzz_spec::requested;
use permfuzz_types::exhaustive::{Name, NameFlag as Flag};
use permfuzz_types::{
    Action, AppId, CmpId, Feature, Manifest, NameFlag, Part, PermId, Platform, Rules, Scenario,
    Set, State, Value,
};

use super::cursor::Cursor;
use super::fields;
use crate::candidates;

/// With `boot`, system apps stay system apps.
pub fn edit(scenario: &mut Scenario, boot: bool, cursor: &mut Cursor) {
    let (device, steps) = (&mut scenario.device, &scenario.steps);
    let (rules, platform, state) = (device.rules, &mut device.platform, &mut device.state);
    let apps: Vec<AppId> = state.present().map(|(app, ..)| app).collect();
    let components_before = components(state);
    let mut kept = apps.clone();
    cursor.list(&mut kept);
    if cursor.is_spent() {
        let gone = apps.iter().filter(|app| !kept.contains(app));
        gone.for_each(|&app| remove_app(state, app));
    }
    rows(state, cursor);
    for &app in &apps {
        self::app(state, app, boot, cursor);
    }

    // A step may name only a listed call, and a call only the platform's permissions.
    let is_call = |action: &_, of| matches!(*action, Action::Call { call, .. } if call == of);
    let called = |call| steps.iter().any(|step| is_call(&step.action, call));
    let mut idle: Set<_> = platform.calls.keys().filter(|&it| !called(it)).collect();
    cursor.set(&mut idle);
    platform.calls.retain(|call, needs| {
        cursor.set(needs);
        idle.contains(call) || called(call)
    });
    cursor.set(&mut platform.protected_broadcasts);
    cursor.map(&mut platform.known_certs);
    // Fine location comes with its split, and the names of a split keep their group.
    let splits = &mut platform.splits;
    splits.retain(|split| split.from == PermId::FINE_LOCATION || !cursor.hit());
    let in_split = |name| splits.iter().any(|it| name == it.from || name == it.to);
    let declared: Set<PermId> = state.present().flat_map(|app| declared(app.2)).collect();
    let needed =
        |name| declared.contains(name) || (name == PermId::COARSE_LOCATION && in_split(name));
    let names = platform.permissions.keys();
    let mut idle: Set<PermId> = names.filter(|&name| !needed(name)).collect();
    cursor.set(&mut idle);
    platform.permissions.retain(|name, permission| {
        cursor.reset(&mut permission.flags, Default::default());
        if !in_split(name) {
            cursor.reset(&mut permission.group, None);
        }
        idle.contains(name) || needed(name)
    });
    if cursor.is_spent() {
        let known = |name| platform.permissions.contains_key(name);
        for needs in platform.calls.values_mut() {
            *needs = needs.iter().filter(|&name| known(name)).collect();
        }
        (platform.splits).retain(|split| known(split.from) && known(split.to));
        platform.known_certs.retain(|name, _| known(name));
        prune(state, rules, platform, &components_before);
    }
}

fn declared(manifest: &Manifest) -> impl Iterator<Item = PermId> {
    manifest.defines.iter().map(|permission| permission.name)
}

fn components(state: &State) -> Set<CmpId> {
    candidates::components(state).map(|it| it.1.name).collect()
}

fn remove_app(state: &mut State, app: AppId) {
    // A group keeps an owner that has left.
    let tables = state.tables_mut().into_iter();
    for (_, table) in tables.filter(|it| it.0 != Part::GroupOwners) {
        table.retain_rows(&mut |row| !row.contains(&Name::App(app)));
    }
    // But at boot none has left yet.
    if state.apps.is_empty() {
        state.group_owners.retain(|_, &mut owner| owner != app);
    }
}

/// Offers to drop rows of each part, and to simplify those that stay. An app goes only as a whole.
fn rows(state: &mut State, cursor: &mut Cursor) {
    use Part::{Apps, Certs, DefPerms, Manifests, SystemImage};
    for (part, table) in state.tables_mut() {
        let of_package = matches!(part, Apps | Manifests | Certs | DefPerms | SystemImage);
        let (mut count, mut places) = (0, 0..);
        table.rows(&mut |row| count += usize::from(!of_package && row.len() > 1));
        if let Some(gone) = cursor.part(count) {
            table.retain_rows(&mut |row| {
                row.len() == 1 || places.next().is_some_and(|at| !gone.contains(&at))
            });
        }
    }
    (state.sent_intents.values_mut()).for_each(|sent| fields::intent(&mut sent.intent, cursor));
    let permanent = (state.del_p_perms.values_mut()).chain(state.del_p_prefixes.values_mut());
    let temporary = (state.del_t_perms.values_mut()).chain(state.del_t_prefixes.values_mut());
    (permanent.chain(temporary)).for_each(|access| fields::access(access, cursor));
    (state.res_cont.values_mut()).for_each(|value| cursor.reset(value, Value::EMPTY));
}

fn app(state: &mut State, app: AppId, boot: bool, cursor: &mut Cursor) {
    if let Some(manifest) = state.manifests.get_mut(app) {
        fields::manifest(manifest, cursor);
    }
    let Some(at) = state.system_image.iter().position(|it| it.app == app) else {
        return;
    };
    fields::manifest(&mut state.system_image[at].manifest, cursor);
    cursor.reset(&mut state.system_image[at].privileged, false);
    if !boot && cursor.hit() {
        // Drops the `system` flag.
        let system = state.system_image.remove(at);
        state.apps.insert(0, app);
        state.manifests.insert(app, system.manifest);
        state.certs.insert(app, system.cert);
        state.def_perms.insert(app, system.def_perms);
    }
}

/// Removes what an edit has left without its ground, so that the state is likely to be valid.
fn prune(state: &mut State, rules: Rules, platform: &Platform, components_before: &Set<CmpId>) {
    let present = components(state);
    let gone = |component| components_before.contains(component) && !present.contains(component);
    state.running.retain(|_, &mut component| !gone(component));
    let running = state.running.clone();
    let grounded = |name: &Name| match *name {
        Name::Component(component) => !gone(component),
        Name::Instance(id) => running.contains_key(id),
        _ => true,
    };
    // An intent stays pending when its sender or its target has gone.
    let tables = state.tables_mut().into_iter();
    for (_, table) in tables.filter(|it| it.0 != Part::SentIntents) {
        table.retain_rows(&mut |row| row.iter().all(grounded));
    }

    let system = (state.system_image.iter_mut()).map(|it| (&mut it.def_perms, &it.manifest));
    let user = state.def_perms.values_mut().zip(state.manifests.values());
    let mut defined = Set::new();
    for (names, manifest) in system.chain(user) {
        let in_force = declared(manifest).filter(|&it| names.contains(it));
        *names = in_force.collect();
        names.iter().for_each(|name| defined.insert(name));
    }

    let manifests = state.present().map(|(app, _, it)| (app, it.clone()));
    for (app, manifest) in manifests.collect::<Vec<_>>() {
        let requested = requested(rules, platform, &manifest);
        let grounded = |&name: &PermId| {
            let defined = defined.contains(name) || platform.permissions.contains_key(name);
            (defined || rules.has(Feature::InstallTime))
                && (requested.contains(name) || !rules.has(Feature::StoredGrants))
        };
        let had = state.perms.remove(app).unwrap_or_default();
        let granted: Set<_> = had.iter().filter(grounded).collect();
        let grouped =
            |name| (manifest.defines.iter()).any(|it| it.name == name && it.group.is_some());
        for &flag in NameFlag::ALL {
            let grounded = |&name: &PermId| match flag.exhaustive() {
                Flag::InstallTime => granted.contains(name),
                Flag::Provisional => true,
                Flag::Loose => grouped(name),
            };
            let flagged = state.flagged_mut(flag);
            let had = flagged.remove(app).unwrap_or_default();
            let names: Set<_> = had.iter().filter(grounded).collect();
            flagged.extend((!names.is_empty()).then_some((app, names)));
        }
        state.perms.insert(app, granted);
    }
}
