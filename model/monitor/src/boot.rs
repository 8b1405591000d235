//! From the paper's 12-part state to the monitor's indexed one.

use std::sync::Arc;

use permfuzz_types::{
    AppId, Cert, Device, Manifest, Map, NameFlag, PermId, Set, State, exhaustive,
};

use crate::monitor::Monitor;
use crate::policy::{Grants, Policy, Splits};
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
        // No `..`, so that a new part does not compile until it is loaded.
        let exhaustive::State {
            system_image,
            def_perms,
            group_owners,
            // Through `present`.
            apps: _,
            manifests: _,
            certs: _,
            // In `load_app`.
            perms: _,
            granted_groups: _,
            res_cont: _,
            install_time: _,
            provisional: _,
            loose: _,
            // In `load_activity`.
            running: _,
            del_p_perms: _,
            del_p_prefixes: _,
            del_t_perms: _,
            del_t_prefixes: _,
            sent_intents: _,
        } = state.exhaustive();
        let policy = Policy::of(*rules);
        let groups = platform
            .permissions
            .values()
            .filter_map(|permission| permission.group);
        let mut monitor = Self {
            rules: *rules,
            policy,
            manufacturer_cert: platform.manufacturer_cert,
            calls: Default::default(),
            splits: match policy.splits {
                Splits::Platform => platform.splits.clone(),
                Splits::None | Splits::Storage => Vec::new(),
            },
            known_certs: platform.known_certs.clone(),
            protected_broadcasts: platform.protected_broadcasts.clone(),
            reduced: match policy.normalises_names {
                true => platform.reduced.clone(),
                false => Map::new(),
            },
            platform_groups: groups.collect(),
            apps: Default::default(),
            arrivals: 0,
            components: Default::default(),
            definitions: Default::default(),
            group_owners: Default::default(),
            instances: Default::default(),
            intents: Default::default(),
            delegations: Default::default(),
            dependants: Default::default(),
            unsettled: Default::default(),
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
            let (origin, defined) = match system_image.get(i) {
                Some(system) if system.privileged => (Origin::Privileged, system.def_perms.clone()),
                Some(system) => (Origin::System, system.def_perms.clone()),
                None => (Origin::User, set_of(def_perms, app)),
            };
            monitor.load_app(state, app, cert, manifest, origin, &defined);
        }
        for (group, &owner) in group_owners.iter() {
            monitor.group_owners.insert(group, owner);
        }
        // A first state has the grants that it lists, whatever settling would give.
        if policy.grants == Grants::OneKind {
            for (id, ..) in state.present() {
                if monitor
                    .apps
                    .get(id)
                    .is_some_and(|app| !monitor.is_settled(app))
                {
                    monitor.unsettle(id);
                }
            }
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
        let mut app = self.new_app(cert, manifest.clone(), origin);
        app.own.granted = set_of(&state.perms, id);
        app.groups = set_of(&state.granted_groups, id);
        for &flag in NameFlag::ALL {
            *app.own.flagged_mut(flag) = set_of(state.flagged(flag), id);
        }
        let contents = state.res_cont.pairs();
        let own = contents[contents.partition_point(|((owner, _), _)| *owner < id)..]
            .iter()
            .take_while(|((owner, _), _)| *owner == id);
        app.resources = own
            .map(|&((_, resource), value)| (resource, value))
            .collect();
        let granted = app.own.granted.clone();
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
        for (part, prefix) in [(&state.del_p_perms, false), (&state.del_p_prefixes, true)] {
            for ((app, provider, uri), &access) in part.iter() {
                let to = Delegation::permanent(provider, uri, app);
                self.delegations.add(to.with_prefix(prefix), access);
            }
        }
        for (part, prefix) in [(&state.del_t_perms, false), (&state.del_t_prefixes, true)] {
            for ((instance, provider, uri), &access) in part.iter() {
                if let Some(app) = self.instances.app_of(instance) {
                    let to = Delegation::temporary(provider, uri, app, instance);
                    self.delegations.add(to.with_prefix(prefix), access);
                }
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
