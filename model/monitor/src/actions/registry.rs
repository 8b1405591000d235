//! Entering an app in the tables and indexes, and taking it out.

use std::sync::Arc;

use permfuzz_types::{AppId, Cert, Manifest, PermId, Permission, Set, Uri};

use crate::monitor::Monitor;
use crate::store::{App, Definition, Origin, Placement};

impl Monitor {
    /// The record of the next app to arrive, with no grants, resources or definitions.
    pub(crate) fn new_app(&mut self, cert: Cert, manifest: &Arc<Manifest>, origin: Origin) -> App {
        self.arrivals += 1;
        let mut requested = manifest.uses.clone();
        if self.policy.stored_grants && requested.contains(PermId::WRITE_STORAGE) {
            requested.insert(PermId::READ_STORAGE);
        }
        App {
            manifest: manifest.clone(),

            cert,
            origin,
            arrival: self.arrivals,
            requested,
            granted: Set::new(),
            groups: Set::new(),
            resources: Default::default(),
            install_time: Set::new(),
            defined: Set::new(),
        }
    }

    /// Makes `app` present. It defines the free names that it declares and `in_force` accepts.
    pub(crate) fn add_app(&mut self, id: AppId, mut app: App, in_force: impl Fn(PermId) -> bool) {
        let manifest = &*app.manifest;
        for (component, position) in manifest.components.iter().zip(0..) {
            self.components.insert(
                component.name,
                Placement {
                    owner: id,
                    position,
                },
            );
            if let Some(provider) = &component.provider {
                provider.uris.keys().for_each(|uri| self.host(id, uri));
                if self.policy.unique_authorities {
                    provider
                        .authorities
                        .iter()
                        .for_each(|authority| self.authorities.insert(authority, id));
                }
            }
        }
        let mut define = |&permission: &Permission| {
            let slot = self.definitions.slot(permission.name);
            (slot.is_none() && in_force(permission.name)).then(|| {
                *slot = Some(Definition {
                    permission,
                    definer: Some(id),
                    cert: Some(app.cert),
                });
                permission.name
            })
        };
        app.defined = manifest.defines.iter().filter_map(&mut define).collect();
        if self.policy.stored_grants {
            app.requested.iter().for_each(|name| self.depend(id, name));
        }
        self.apps.insert(id, app);
    }

    /// Takes an app out, with its components and definitions.
    pub(crate) fn remove_app(&mut self, id: AppId) -> Option<App> {
        let app = self.apps.remove(id)?;
        for component in &app.manifest.components {
            self.components.remove(component.name);
        }
        for name in app.defined.iter() {
            self.definitions.remove(name);
        }
        Some(app)
    }

    #[inline]
    fn host(&mut self, id: AppId, uri: Uri) {
        let hosts = self.hosts.slot(uri).get_or_insert_default();
        hosts.insert(id, |other| self.apps.get(other).is_some());
    }

    /// Notes that a change to the definition of `name` may change the grants of `id`.
    pub(crate) fn depend(&mut self, id: AppId, name: PermId) {
        // The platform's definitions never change, and most apps ask for them.
        if self
            .definitions
            .get(name)
            .is_none_or(|definition| definition.definer.is_some())
        {
            let dependants = self.dependants.entry(name).or_default();
            dependants.insert(id, |other| self.apps.get(other).is_some());
        }
    }

    /// Takes a name from every app that it was granted to.
    pub(crate) fn revoke_everywhere(&mut self, name: PermId) {
        for id in self.dependants.remove(&name).unwrap_or_default().iter() {
            if let Some(app) = self.apps.get_mut(id) {
                app.granted.remove(name);
            }
        }
    }
}
