//! From the monitor's indexed state to the paper's 12-part one. Every checked step does this.

use permfuzz_types::{AppId, State, SystemApp};
use smallvec::SmallVec;

use crate::monitor::Monitor;
use crate::store::{App, Origin};

/// A list that stays on the stack for a fuzz-sized device.
type Few<T> = SmallVec<[T; 8]>;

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
        let mut apps: Few<(AppId, &App)> = Few::new();
        self.apps.iter().for_each(|pair| apps.push(pair));
        export_records(&apps, state);
        export_order(&mut apps, state);
        state.running.extend(self.instances.iter());
        let intents = self.intents.iter().map(|(id, sent)| (id, sent.clone()));
        state.sent_intents.extend(intents);
        self.export_delegations(state);
    }

    fn export_delegations(&self, state: &mut State) {
        let (mut permanent, mut temporary) = (Few::new(), Few::new());
        self.delegations
            .iter()
            .for_each(|(to, access)| match to.instance {
                None => permanent.push(((to.app, to.provider, to.uri), access)),
                Some(instance) => temporary.push(((instance, to.provider, to.uri), access)),
            });
        state.del_p_perms.extend(permanent.iter().copied());
        state.del_t_perms.extend(temporary.iter().copied());
    }
}

/// The parts that map apps.
fn export_records(apps: &[(AppId, &App)], state: &mut State) {
    let all = apps.iter();
    state
        .perms
        .extend(all.clone().map(|&(id, app)| (id, app.granted.clone())));
    state
        .granted_groups
        .extend(all.map(|&(id, app)| (id, app.groups.clone())));
    for &(id, app) in apps {
        for &(resource, value) in &app.resources {
            state.res_cont.push((id, resource), value);
        }
        if !app.install_time.is_empty() {
            state.install_time.push(id, app.install_time.clone());
        }
        if app.is_user() {
            state.manifests.push(id, app.manifest.clone());
            state.certs.push(id, app.cert);
            state.def_perms.push(id, app.defined.clone());
        }
    }
}

/// The two parts that list apps in order of arrival.
fn export_order(apps: &mut [(AppId, &App)], state: &mut State) {
    apps.sort_unstable_by_key(|(_, app)| app.arrival);
    for &(id, app) in &*apps {
        if app.is_user() {
            state.apps.push(id);
        } else {
            let mut system =
                SystemApp::new(id, app.cert, app.manifest.clone(), app.defined.clone());
            system.privileged = app.origin == Origin::Privileged;
            state.system_image.push(system);
        }
    }
}
