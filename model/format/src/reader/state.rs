//! From a list of apps to the paper's 12 parts. Repeats are kept, for `valid_state` to find.

use std::collections::HashMap;

use permfuzz_types::{
    AppId, Cert, CmpId, Instance, PermId, Platform, Rules, Sent, Set, State, SystemApp,
};

use super::{Reader, entries, pairs};
use crate::{Error, wire};

impl Reader<'_> {
    pub fn state(&mut self, from: wire::State, platform: &Platform) -> Result<State, Error> {
        let mut state = State::default();
        let mut definers = HashMap::new();
        let mut resources = Vec::new();
        self.each("apps", from.apps, |reader, mut from| {
            let contents = from.resources.take();
            let app = reader.app(from, platform, &mut definers, &mut state)?;
            resources.extend(
                pairs(contents).map(|(name, value)| ((app, reader.id(name)), reader.id(value))),
            );
            Ok(())
        })?;
        state.res_cont = resources.into_iter().collect();
        state.running = entries(from.running)
            .map(|r| (Instance(r.instance), self.id(r.component)))
            .collect();
        state.del_p_perms = entries(from.permanent)
            .map(|d| {
                (
                    (self.id(d.app), self.id(d.provider), self.id(d.uri)),
                    d.access.0,
                )
            })
            .collect();
        state.del_t_perms = entries(from.temporary)
            .map(|d| {
                (
                    (Instance(d.instance), self.id(d.provider), self.id(d.uri)),
                    d.access.0,
                )
            })
            .collect();
        let mut owners = None;
        let intents = self.each("intents", from.intents, |reader, from| {
            reader.android6_only(&[("app", from.app.is_some())])?;
            let sender = Instance(from.sender);
            let mut app = reader.optional(from.app);
            if app.is_none() && reader.rules != Rules::Certified {
                let owners = owners.get_or_insert_with(|| owners_in(&state));
                app = state
                    .running
                    .get(sender)
                    .and_then(|component| owners.get(component))
                    .copied();
            }
            let (id, intent) = reader.intent(from.intent)?;
            Ok((id, Sent::new(sender, app, intent)))
        })?;
        state.sent_intents = intents.into_iter().collect();
        Ok(state)
    }

    /// Adds an app to `state`. `definers` has the certificate behind each name defined so far.
    fn app(
        &mut self,
        from: wire::App,
        platform: &Platform,
        definers: &mut HashMap<PermId, Cert>,
        state: &mut State,
    ) -> Result<AppId, Error> {
        self.android6_only(&[
            ("privileged", from.privileged.is_some()),
            ("install_time", from.install_time.is_some()),
            ("dormant", from.dormant.is_some()),
        ])?;
        let (app, cert) = (self.id(from.app), self.id(from.cert));
        let manifest = self.manifest(from.manifest)?;
        let declared: Set<PermId> = manifest
            .defines
            .iter()
            .map(|permission| permission.name)
            .collect();
        let dormant = self.set(from.dormant);
        if !dormant.is_subset(&declared) {
            return Err(
                Error::new("lists a name that the manifest does not declare").under("dormant"),
            );
        }
        let follows_twin =
            |name| self.rules != Rules::Certified && definers.get(&name) == Some(&cert);
        let defined: Set<PermId> = (declared.iter())
            .filter(|&name| {
                !(platform.permissions.contains_key(name)
                    || dormant.contains(name)
                    || follows_twin(name))
            })
            .collect();
        definers.extend(defined.iter().map(|name| (name, cert)));

        let privileged = from.privileged.unwrap_or_default();
        if from.system.unwrap_or_default() {
            let mut system = SystemApp::new(app, cert, manifest, defined);
            system.privileged = privileged;
            state.add_system_app(system);
        } else if privileged {
            return Err(Error::new("only a system app can be privileged"));
        } else {
            state.add_user_app(app, cert, manifest, defined);
        }
        state.perms.insert(app, self.set(from.granted));
        state.granted_groups.insert(app, self.set(from.groups));
        let install_time = self.set(from.install_time);
        if !install_time.is_empty() {
            state.install_time.insert(app, install_time);
        }
        Ok(app)
    }
}

fn owners_in(state: &State) -> HashMap<CmpId, AppId> {
    (state.present())
        .flat_map(|(app, _, manifest)| {
            manifest
                .components
                .iter()
                .map(move |component| (component.name, app))
        })
        .collect()
}
