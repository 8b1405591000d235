//! From a list of apps to the paper's 12 parts. Repeats are kept, for `valid_state` to find.

use std::collections::HashMap;
use std::sync::Arc;

use permfuzz_types::{
    Access, AppId, Cert, CmpId, Feature, GroupId, Instance, Map, NameFlag, PermId, Platform, Sent,
    Set, State, SystemApp, exhaustive,
};

use super::{Reader, entries, pairs};
use crate::leaf::{Table, Text};
use crate::{Error, wire};

impl Reader<'_> {
    pub fn state(&mut self, from: wire::State, platform: &Platform) -> Result<State, Error> {
        let mut state = State::default();
        // No `..`, so that a new part does not compile until it is read.
        let exhaustive::State {
            // In `app`.
            apps: _,
            system_image: _,
            manifests: _,
            certs: _,
            def_perms: _,
            perms: _,
            granted_groups: _,
            install_time: _,
            provisional: _,
            loose: _,
            // Here.
            res_cont: _,
            running: _,
            del_p_perms: _,
            del_p_prefixes: _,
            del_t_perms: _,
            del_t_prefixes: _,
            group_owners: _,
            sent_intents: _,
        } = state.exhaustive();
        let mut definers = HashMap::new();
        let mut resources = Vec::new();
        let mut declarers = Vec::new();
        self.each("apps", from.apps, |reader, mut from| {
            let contents = from.resources.take();
            let (app, groups) = reader.app(from, platform, &mut definers, &mut state)?;
            declarers.extend(groups.iter().map(|group| (group, app)));
            resources.extend(
                pairs(contents).map(|(name, value)| ((app, reader.id(name)), reader.id(value))),
            );
            Ok(())
        })?;
        state.res_cont = resources.into_iter().collect();
        state.running = entries(from.running)
            .map(|r| (Instance(r.instance), self.id(r.component)))
            .collect();
        let permanent = self.each("permanent", from.permanent, |reader, d| {
            let key = (reader.id(d.app), reader.id(d.provider), reader.id(d.uri));
            Ok((
                key,
                d.access.0,
                reader.flag(Feature::Prefixes, "prefix", d.prefix)?,
            ))
        })?;
        [state.del_p_perms, state.del_p_prefixes] = plain_and_prefix(&permanent);
        let temporary = self.each("temporary", from.temporary, |reader, d| {
            let key = (
                Instance(d.instance),
                reader.id(d.provider),
                reader.id(d.uri),
            );
            Ok((
                key,
                d.access.0,
                reader.flag(Feature::Prefixes, "prefix", d.prefix)?,
            ))
        })?;
        [state.del_t_perms, state.del_t_prefixes] = plain_and_prefix(&temporary);
        self.needs(Feature::GroupOwners, "group_owners", &from.group_owners)?;
        state.group_owners = self.group_owners(from.group_owners, &declarers, platform);
        let mut owners = None;
        let intents = self.each("intents", from.intents, |reader, from| {
            reader.needs(Feature::SenderApp, "app", &from.app)?;
            let sender = Instance(from.sender);
            let mut app = reader.optional(from.app);
            if app.is_none() && reader.rules.has(Feature::SenderApp) {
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

    /// The `listed` owners. Any other group that is not the platform's goes to its first declarer.
    fn group_owners(
        &mut self,
        listed: Option<Table<Text>>,
        declarers: &[(GroupId, AppId)],
        platform: &Platform,
    ) -> Map<GroupId, AppId> {
        let mut owners: HashMap<GroupId, AppId> = pairs(listed)
            .map(|(group, app)| (self.id(group), self.id(app)))
            .collect();
        if !declarers.is_empty() {
            let permissions = platform.permissions.values();
            let taken: Set<GroupId> = permissions
                .filter_map(|permission| permission.group)
                .collect();
            for &(group, app) in declarers.iter().filter(|pair| !taken.contains(pair.0)) {
                owners.entry(group).or_insert(app);
            }
        }
        owners.into_iter().collect()
    }

    /// Adds an app to `state`, and gives it with the groups that it declares.
    /// `definers` has the certificate behind each name defined so far.
    fn app(
        &mut self,
        mut from: wire::App,
        platform: &Platform,
        definers: &mut HashMap<PermId, Cert>,
        state: &mut State,
    ) -> Result<(AppId, Set<GroupId>), Error> {
        let privileged = self.flag(Feature::Flags, "privileged", from.privileged)?;
        // Of several fields that the rules lack, the error names the first that is written.
        self.needs(Feature::InstallTime, "install_time", &from.install_time)?;
        self.needs(Feature::Dormant, "dormant", &from.dormant)?;
        for &flag in NameFlag::ALL {
            self.needs(flag.feature(), flag.name(), from.flagged(flag))?;
        }
        let flagged: [_; NameFlag::ALL.len()] =
            std::array::from_fn(|at| from.flagged(NameFlag::ALL[at]).take());
        let (app, cert) = (self.id(from.app), self.id(from.cert));
        let mut manifest = self.manifest(from.manifest)?;
        // Where a package may repeat a declaration, a state has it once.
        if self.rules.has(Feature::NameNormalisation) {
            Arc::make_mut(&mut manifest).defines.dedup();
        }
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
            |name| self.rules.has(Feature::Dormant) && definers.get(&name) == Some(&cert);
        let defined: Set<PermId> = (declared.iter())
            .filter(|&name| {
                !(platform.permissions.contains_key(name)
                    || dormant.contains(name)
                    || follows_twin(name))
            })
            .collect();
        definers.extend(defined.iter().map(|name| (name, cert)));

        let groups = manifest.groups.clone();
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
        for (&flag, listed) in NameFlag::ALL.iter().zip(flagged) {
            let names = self.set(listed);
            if !names.is_empty() {
                state.flagged_mut(flag).insert(app, names);
            }
        }
        Ok((app, groups))
    }
}

/// Divides delegations by their last field, which says `prefix`.
fn plain_and_prefix<K: Ord + Copy>(all: &[(K, Access, bool)]) -> [Map<K, Access>; 2] {
    [false, true].map(|prefix| {
        let those = all.iter().filter(|entry| entry.2 == prefix);
        those.map(|&(key, access, _)| (key, access)).collect()
    })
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
