//! What turns a fresh state into an arbitrary one, whether or not a history leads there.

use arbitrary::Arbitrary;
use permfuzz_types::{
    Access, AppId, Cert, CmpId, ComponentKind, Feature, Instance, Intent, IntentKind, Map, PermId,
    Permission, Scheme, Sent, Set, State, Uri,
};

use super::choice::{Chance, Pick};
use super::config::{Config, Crowd};
use super::manifest::GuardChoice;
use super::settings::{self as odds, Weights};

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Addition {
    kind: Pick,
    app: Pick,
    instance: Pick,
    /// The permission, URI or target.
    object: Pick,
    access: Pick,
    guard: GuardChoice,
    /// It is a prefix delegation, an install-time grant, or names something that is absent.
    special: Chance,
    detail: Pick,
}

#[derive(Clone, Copy)]
enum Kind {
    Grant,
    Groups,
    Permanent,
    Temporary,
    Pending,
    Value,
}

const KINDS: Weights<Kind> = &[
    (3, Kind::Grant),
    (1, Kind::Groups),
    (2, Kind::Permanent),
    (2, Kind::Temporary),
    (1, Kind::Pending),
    (1, Kind::Value),
];

/// An app's definition of `name`, and that app's certificate.
pub fn definer(state: &State, name: PermId) -> Option<(Permission, Cert)> {
    let system = state
        .system_image
        .iter()
        .filter(|app| app.def_perms.contains(name));
    let user = state
        .def_perms
        .iter()
        .filter(|(_, names)| names.contains(name));
    let user =
        user.filter_map(|(app, _)| Some((state.manifests.get(app)?, *state.certs.get(app)?)));
    let (manifest, cert) = system
        .map(|app| (&app.manifest, app.cert))
        .chain(user)
        .next()?;
    Some((*manifest.defines.iter().find(|p| p.name == name)?, cert))
}

/// Each URI that a present provider serves.
fn served(state: &State) -> impl Iterator<Item = (CmpId, Uri)> + Clone {
    state.present().flat_map(move |(app, _, manifest)| {
        let providers = manifest
            .components
            .iter()
            .filter_map(|c| Some((c.name, c.provider.as_ref()?)));
        providers.flat_map(move |(name, provider)| {
            let uris = provider
                .uris
                .iter()
                .filter(move |&(_, &resource)| state.res_cont.contains_key((app, resource)));
            uris.map(move |(uri, _)| (name, uri))
        })
    })
}

fn insert(part: &mut Map<AppId, Set<PermId>>, app: AppId, name: PermId) {
    let mut names = part.remove(app).unwrap_or_default();
    names.insert(name);
    part.insert(app, names);
}

impl Config<'_> {
    /// None if the state has no place for it. The result may not be valid.
    pub fn add(&self, state: &mut State, choice: Addition) -> Option<()> {
        let app = choice.app.among(state.perms.keys())?;
        let (access, special) = (
            choice.access.of(Access::ALL),
            choice.special.is(odds::DECLARES),
        );
        let stored = self.has(Feature::StoredGrants);
        match choice.kind.weighted(KINDS) {
            Kind::Grant => {
                let name = self.permission(choice.object).0;
                let (.., manifest) = state.present().find(|found| found.0 == app)?;
                let defined = self.permissions[odds::CUSTOM..]
                    .iter()
                    .any(|own| own.0 == name)
                    || definer(state, name).is_some();
                // Mostly the ones that the rules can leave behind.
                (if stored {
                    manifest.uses.contains(name) && (defined || self.has(Feature::InstallTime))
                } else {
                    defined
                })
                .then_some(())?;
                insert(&mut state.perms, app, name);
                if special && self.has(Feature::InstallTime) {
                    insert(&mut state.install_time, app, name);
                } else if special
                    && self.has(Feature::Splits)
                    && name == self.permissions[odds::CUSTOM + 1].0
                {
                    insert(&mut state.provisional, app, name);
                }
            }
            Kind::Groups if stored => {
                // Nothing says that an app has the grants that its installation would give.
                state.install_time.remove(app);
                state.perms.insert(app, Set::new());
            }
            Kind::Groups => state
                .granted_groups
                .insert(app, choice.detail.subset(self.groups)),
            Kind::Permanent if special && !self.has(Feature::Authorities) => {
                let provider = choice.object.of(self.words.components.as_flattened());
                let uri = choice.detail.of(&self.words.authorities[0].1[..2]);
                state
                    .del_p_perms
                    .insert((choice.app.of(&self.words.apps), provider, uri), access);
            }
            Kind::Permanent => {
                let (provider, uri) = choice.object.among(served(state))?;
                let prefix = special && self.has(Feature::Prefixes);
                let part = if prefix {
                    &mut state.del_p_prefixes
                } else {
                    &mut state.del_p_perms
                };
                part.insert((app, provider, uri), access);
            }
            Kind::Temporary => {
                // Half are beside a permanent one, since the rules add the two up.
                let beside = choice
                    .object
                    .among(state.del_p_perms.keys())
                    .filter(|_| choice.detail.0 < 128);
                let manifest =
                    beside.and_then(|key| state.present().find(|found| found.0 == key.0));
                let own = |name| {
                    manifest.is_none_or(|found| found.2.components.iter().any(|c| c.name == name))
                };
                let holder = choice
                    .instance
                    .among(state.running.iter().filter(|found| own(*found.1)))?
                    .0;
                let (provider, uri) = beside
                    .map(|key| (key.1, key.2))
                    .or_else(|| choice.object.among(served(state)))?;
                let prefix = special && self.has(Feature::Prefixes);
                let part = if prefix {
                    &mut state.del_t_prefixes
                } else {
                    &mut state.del_t_perms
                };
                part.insert((holder, provider, uri), access);
            }
            Kind::Pending => {
                let sent = self.pending(state, app, choice);
                state
                    .sent_intents
                    .insert(choice.detail.of(&self.words.intents), sent);
            }
            Kind::Value => {
                let resource = choice.object.of(&self.words.resources);
                state
                    .res_cont
                    .insert((app, resource), choice.detail.of(&self.words.values));
            }
        }
        Some(())
    }

    fn pending(&self, state: &State, app: AppId, choice: Addition) -> Sent {
        let components = state
            .present()
            .flat_map(|(.., manifest)| &manifest.components);
        let target = choice
            .object
            .among(components)
            .filter(|_| !choice.special.is(odds::UNUSUAL));
        let kind = match target.map(|target| target.kind) {
            Some(ComponentKind::Activity) => IntentKind::Activity,
            Some(ComponentKind::Receiver) => IntentKind::Broadcast,
            _ => choice.access.of(IntentKind::ALL),
        };
        let mut intent = Intent::new(kind, target.map(|target| target.name));
        intent.guard = self.guard(choice.guard, odds::EVEN);
        if let Some((_, uri)) = choice
            .detail
            .among(served(state))
            .filter(|_| choice.detail.0 < 128)
        {
            (intent.data.uri, intent.data.scheme) = (Some(uri), Scheme::Content);
            intent.access = choice.access.of(Access::ALL);
        }
        let sender: Instance = self.instance(choice.instance.below(4));
        Sent::new(sender, self.has(Feature::SenderApp).then_some(app), intent)
    }

    /// In a large case, a grant, delegation or pending intent for each of the many things.
    pub fn add_many(&self, state: &mut State, choice: Addition) -> Option<()> {
        let crowd = self.crowd?;
        let app = choice.app.among(state.perms.keys())?;
        let (access, uris) = (
            choice.access.of(Access::ALL),
            served(state).collect::<Vec<_>>(),
        );
        let holder = choice.instance.among(state.running.keys())?;
        let (provider, uri) = choice.object.among(uris.iter().copied()).unzip();
        for (at, value) in state.res_cont.values_mut().enumerate() {
            *value = self.words.values[at % 3];
        }
        match crowd {
            Crowd::Permissions | Crowd::PlatformPermissions => {
                for filler in self.fillers {
                    if crowd == Crowd::PlatformPermissions
                        || definer(state, filler.permission).is_some()
                    {
                        insert(&mut state.perms, app, filler.permission);
                    }
                }
                if self.has(Feature::GrantedGroups) {
                    state.granted_groups.insert(
                        app,
                        self.fillers.iter().map(|filler| filler.group).collect(),
                    );
                }
            }
            Crowd::Uris | Crowd::Components if choice.special.is(odds::EVEN) => {
                state.del_t_perms.extend(
                    uris.iter()
                        .map(|&(provider, uri)| ((holder, provider, uri), access)),
                );
            }
            Crowd::Uris | Crowd::Components => {
                state.del_p_perms.extend(
                    uris.iter()
                        .map(|&(provider, uri)| ((app, provider, uri), access)),
                );
            }
            Crowd::Apps => {
                let (provider, uri) = provider.zip(uri)?;
                state.del_p_perms.extend(
                    self.fillers
                        .iter()
                        .map(|filler| ((filler.app, provider, uri), access)),
                );
            }
            Crowd::Instances => {
                let (provider, uri) = provider.zip(uri)?;
                state.del_t_perms = state
                    .running
                    .keys()
                    .map(|holder| ((holder, provider, uri), access))
                    .collect();
            }
            Crowd::Intents => {
                let sent = self.pending(state, app, choice);
                state.sent_intents.extend(
                    self.fillers
                        .iter()
                        .map(|filler| (filler.intent, sent.clone())),
                );
            }
            Crowd::Nothing | Crowd::Filters => {}
        }
        Some(())
    }
}
