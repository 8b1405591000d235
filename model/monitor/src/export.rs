//! From the monitor's indexed state to the paper's 12-part one. Every checked step does this.

use permfuzz_types::{AppId, Map, Set, State, SystemApp};

use crate::monitor::Monitor;
use crate::store::{App, Origin};

impl Monitor {
    /// The current state.
    pub fn state(&self) -> State {
        let mut state = State::default();
        self.export(&mut state);
        state
    }

    /// Overwrites `state` with the current one, and reuses its memory.
    pub fn export(&self, state: &mut State) {
        state.clear();
        self.apps
            .iter()
            .for_each(|(id, app)| export_app(id, app, state));
        // These two parts list apps in order of arrival.
        let arrival = |id| self.apps.get(id).map(|app| app.arrival);
        state.apps.sort_unstable_by_key(|&id| arrival(id));
        state
            .system_image
            .sort_unstable_by_key(|system| arrival(system.app));
        state.running.extend(self.instances.iter());
        for (id, sent) in self.intents.iter() {
            state.sent_intents.push(id, sent.clone());
        }
        self.export_delegations(state);
        for (group, &owner) in self.group_owners.iter() {
            state.group_owners.push(group, owner);
        }
    }

    fn export_delegations(&self, state: &mut State) {
        // They come in no order. A long list is sorted once, since `push` moves all that follow.
        let (mut permanent, mut temporary) = (Vec::new(), Vec::new());
        self.delegations.iter().for_each(|(to, access)| {
            let (provider, uri) = (to.provider, to.uri);
            match (to.instance, to.prefix) {
                (None, false) => add(
                    &mut state.del_p_perms,
                    &mut permanent,
                    ((to.app, provider, uri), access),
                ),
                (Some(holder), false) => add(
                    &mut state.del_t_perms,
                    &mut temporary,
                    ((holder, provider, uri), access),
                ),
                (None, true) => state.del_p_prefixes.push((to.app, provider, uri), access),
                (Some(holder), true) => state.del_t_prefixes.push((holder, provider, uri), access),
            }
        });
        state.del_p_perms.extend(permanent);
        state.del_t_perms.extend(temporary);
    }
}

/// Puts `pair` into `part` while that is short, and else into `rest`.
fn add<K: Ord + Copy, V>(part: &mut Map<K, V>, rest: &mut Vec<(K, V)>, pair: (K, V)) {
    match part.len() {
        ..16 => part.push(pair.0, pair.1),
        _ => rest.push(pair),
    }
}

fn export_app(id: AppId, app: &App, state: &mut State) {
    state.perms.push(id, app.granted.clone());
    state.granted_groups.push(id, app.groups.clone());
    for &(resource, value) in &app.resources {
        state.res_cont.push((id, resource), value);
    }
    let optional = |part: &mut Map<_, _>, names: &Set<_>| {
        if !names.is_empty() {
            part.push(id, names.clone());
        }
    };
    optional(&mut state.install_time, &app.install_time);
    optional(&mut state.provisional, &app.provisional);
    optional(&mut state.loose, &app.loose);
    if app.is_user() {
        state.apps.push(id);
        state.manifests.push(id, app.manifest.clone());
        state.certs.push(id, app.cert);
        state.def_perms.push(id, app.defined.clone());
    } else {
        let mut system = SystemApp::new(id, app.cert, app.manifest.clone(), app.defined.clone());
        system.privileged = app.origin == Origin::Privileged;
        state.system_image.push(system);
    }
}
