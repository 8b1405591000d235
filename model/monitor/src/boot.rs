//! From the paper's 12-part state to the monitor's indexed one.

use std::sync::Arc;

use permfuzz_types::{AppId, Cert, Device, Manifest, Map, PermId, Set, State};

use crate::monitor::Monitor;
use crate::policy::Policy;
use crate::store::{Definition, Delegation, Origin};

impl Monitor {
    /// A monitor in the first state of `device`.
    pub fn new(device: &Device) -> Self {
        let Device {
            rules,
            platform,
            state,
            ..
        } = device;
        let mut monitor = Self {
            policy: Policy::of(*rules),
            manufacturer_cert: platform.manufacturer_cert,
            calls: Default::default(),
            apps: Default::default(),
            arrivals: 0,
            components: Default::default(),
            definitions: Default::default(),
            instances: Default::default(),
            intents: Default::default(),
            delegations: Default::default(),
            dependants: Default::default(),
            hosts: Default::default(),
            outboxes: Default::default(),
            authorities: Default::default(),
        };
        for (call, needs) in platform.calls.iter() {
            monitor.calls.insert(call, needs.clone());
        }
        for (name, &permission) in platform.permissions.iter() {
            monitor.definitions.insert(
                name,
                Definition {
                    permission,
                    definer: None,
                    cert: None,
                },
            );
        }
        for (i, (app, cert, manifest)) in state.present().enumerate() {
            let (origin, defined) = match state.system_image.get(i) {
                Some(system) if system.privileged => (Origin::Privileged, system.def_perms.clone()),
                Some(system) => (Origin::System, system.def_perms.clone()),
                None => (Origin::User, set_of(&state.def_perms, app)),
            };
            monitor.load_app(state, app, cert, manifest, origin, &defined);
        }
        monitor.load_activity(state);
        monitor.apps.table.make_room();
        monitor.components.make_room();
        monitor.definitions.make_room();
        monitor.hosts.make_room();
        monitor
    }

    fn load_app(
        &mut self,
        state: &State,
        id: AppId,
        cert: Cert,
        manifest: &Arc<Manifest>,
        origin: Origin,
        defined: &Set<PermId>,
    ) {
        let mut app = self.new_app(cert, manifest, origin);
        app.granted = set_of(&state.perms, id);
        app.groups = set_of(&state.granted_groups, id);
        app.install_time = set_of(&state.install_time, id);
        let contents = state.res_cont.pairs();
        let own = contents[contents.partition_point(|((owner, _), _)| *owner < id)..]
            .iter()
            .take_while(|((owner, _), _)| *owner == id);
        app.resources = own
            .map(|&((_, resource), value)| (resource, value))
            .collect();
        let granted = app.granted.clone();
        let resources = app.resources.iter().map(|pair| pair.0).collect();
        self.add_app(id, app, &resources, |name| defined.contains(name));
        for name in granted.iter() {
            self.depend(id, name);
        }
    }

    fn load_activity(&mut self, state: &State) {
        for (instance, &component) in state.running.iter() {
            if let Some(view) = self.components.get(component) {
                self.instances
                    .insert(instance, view.placed.owner, component);
            }
        }
        for ((app, provider, uri), &access) in state.del_p_perms.iter() {
            self.delegations
                .add(Delegation::permanent(provider, uri, app), access);
        }
        for ((instance, provider, uri), &access) in state.del_t_perms.iter() {
            if let Some(app) = self.instances.app_of(instance) {
                self.delegations
                    .add(Delegation::temporary(provider, uri, app, instance), access);
            }
        }
        for (id, sent) in state.sent_intents.iter() {
            self.post(id, sent.clone());
        }
    }
}

fn set_of<T: Clone + Default>(map: &Map<AppId, T>, app: AppId) -> T {
    map.get(app).cloned().unwrap_or_default()
}
