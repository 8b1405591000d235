//! What turns a fresh state into an arbitrary one, whether or not a history leads there.

use arbitrary::Arbitrary;
use permfuzz_types::{
    Access, AppId, Cert, CmpId, ComponentKind, Feature, Instance, Intent, IntentKind, Map,
    NameFlag, PermId, Scheme, Sent, Set, State, Uri,
};

use super::choice::{Chance, Pick};
use super::config::{Config, Many};
use super::manifest::GuardChoice;
use super::optional::Optional;
use super::settings::{self as odds, Weights};
use crate::candidates;

/// One record of the state. Each kind uses the fields that it has.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Addition {
    kind: Pick,
    app: Pick,
    instance: Pick,
    permission: Pick,
    /// The grant has the flag that its rules may give it.
    flagged: Chance,
    groups: Pick,
    component: Pick,
    uri: Pick,
    access: Pick,
    prefix: Chance,
    /// The delegation names an app or a provider that may be absent.
    stray: Chance,
    /// The temporary delegation is beside a permanent one, since the rules add the two up.
    beside: Chance,
    /// In a large case, the delegations are temporary.
    temporary: Chance,
    intent: Pick,
    intent_kind: Pick,
    implicit: Chance,
    carries_uri: Chance,
    guard: GuardChoice,
    resource: Pick,
    value: Pick,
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

/// The certificate of the app that defines `name`.
pub fn signer(state: &State, name: PermId) -> Option<Cert> {
    let system = (state.system_image.iter()).map(|app| (app.cert, &app.def_perms));
    let user = (state.certs.values().copied()).zip(state.def_perms.values());
    Some(system.chain(user).find(|found| found.1.contains(name))?.0)
}

/// Each URI that a present provider serves.
fn served(state: &State) -> Vec<(CmpId, Uri)> {
    let mut served = Vec::new();
    for (app, component) in candidates::components(state) {
        let uris = (component.provider.iter()).flat_map(|provider| provider.uris.iter());
        let uris = uris.filter(|&(_, &resource)| state.res_cont.contains_key((app, resource)));
        served.extend(uris.map(|(uri, _)| (component.name, uri)));
    }
    served
}

fn insert(part: &mut Map<AppId, Set<PermId>>, app: AppId, name: PermId) {
    let mut names = part.remove(app).unwrap_or_default();
    names.insert(name);
    part.insert(app, names);
}

impl Config<'_> {
    /// None if the state has no place for it. The result may not be valid.
    pub fn add(&self, state: &mut State, choice: Addition) -> Option<()> {
        let (app, words) = (choice.app.among(candidates::apps(state))?, self.words);
        let access = choice.access.of(Access::ALL);
        let prefix = self.has(Feature::Prefixes) && choice.prefix.is(odds::PREFIX);
        match choice.kind.weighted(KINDS) {
            Kind::Permanent | Kind::Value if self.world.lacks(Optional::Providers) => {}
            Kind::Pending if self.world.lacks(Optional::Components) => {}
            Kind::Grant => self.add_grant(state, app, choice)?,
            Kind::Groups if self.has(Feature::StoredGrants) => {
                // Nothing says that an app has the grants that its installation would give.
                state.flagged_mut(NameFlag::InstallTime).remove(app);
                state.perms.insert(app, Set::new());
            }
            Kind::Groups => (state.granted_groups).insert(app, choice.groups.subset(self.groups)),
            Kind::Permanent if choice.stray.is(odds::STRAY) && !self.has(Feature::Authorities) => {
                let provider = choice.component.of(words.components.as_flattened());
                let uri = choice.uri.of(&words.authorities[0].1[..2]);
                (state.del_p_perms).insert((choice.app.of(&words.apps), provider, uri), access);
            }
            Kind::Permanent => {
                let (provider, uri) = choice.uri.among(served(state).into_iter())?;
                let parts = [&mut state.del_p_perms, &mut state.del_p_prefixes];
                parts[usize::from(prefix)].insert((app, provider, uri), access);
            }
            Kind::Temporary => {
                let beside = choice.uri.among(state.del_p_perms.keys());
                let beside = beside.filter(|_| choice.beside.is(odds::EVEN));
                let is_of = |app, name| {
                    candidates::components(state).any(|it| (it.0, it.1.name) == (app, name))
                };
                let holders = (state.running.iter())
                    .filter(|it| beside.is_none_or(|key| is_of(key.0, *it.1)));
                let holder = choice.instance.among(holders)?.0;
                let any = || choice.uri.among(served(state).into_iter());
                let (provider, uri) = beside.map(|key| (key.1, key.2)).or_else(any)?;
                let parts = [&mut state.del_t_perms, &mut state.del_t_prefixes];
                parts[usize::from(prefix)].insert((holder, provider, uri), access);
            }
            Kind::Pending => {
                let sent = self.pending(state, app, choice);
                (state.sent_intents).insert(choice.intent.of(&words.intents), sent);
            }
            Kind::Value => {
                let resource = choice.resource.of(&words.resources);
                (state.res_cont).insert((app, resource), choice.value.of(&words.values));
            }
        }
        Some(())
    }

    /// Mostly a grant that the rules can leave behind.
    fn add_grant(&self, state: &mut State, app: AppId, choice: Addition) -> Option<()> {
        let name = self.permission(choice.permission).0;
        let platform = &self.permissions[odds::CUSTOM..];
        let (.., manifest) = state.present().find(|found| found.0 == app)?;
        let defined = platform.iter().any(|own| own.0 == name) || signer(state, name).is_some();
        let requested = manifest.uses.contains(name) || !self.has(Feature::StoredGrants);
        (requested && (defined || self.has(Feature::InstallTime))).then_some(())?;
        insert(&mut state.perms, app, name);
        choice.flagged.is(odds::FLAGGED).then_some(())?;
        if self.has(Feature::InstallTime) {
            insert(state.flagged_mut(NameFlag::InstallTime), app, name);
        } else if self.has(Feature::Splits) && name == platform[1].0 {
            insert(state.flagged_mut(NameFlag::Provisional), app, name);
        }
        Some(())
    }

    fn pending(&self, state: &State, app: AppId, choice: Addition) -> Sent {
        let target = choice.component.among(candidates::components(state));
        let target = target.filter(|_| !choice.implicit.is(odds::UNUSUAL));
        let kind = match target.map(|target| target.1.kind) {
            Some(ComponentKind::Activity) => IntentKind::Activity,
            Some(ComponentKind::Receiver) => IntentKind::Broadcast,
            _ => choice.intent_kind.of(IntentKind::ALL),
        };
        let mut intent = Intent::new(kind, target.map(|target| target.1.name));
        intent.guard = self.guard(choice.guard, odds::EVEN);
        if choice.carries_uri.is(odds::CARRIES_URI)
            && let Some((_, uri)) = choice.uri.among(served(state).into_iter())
        {
            (intent.data.uri, intent.data.scheme) = (Some(uri), Scheme::Content);
            intent.access = choice.access.of(Access::ALL);
        }
        let sender: Instance = self.instance(choice.instance.below(4));
        Sent::new(sender, self.has(Feature::SenderApp).then_some(app), intent)
    }

    /// In a large case, a grant, delegation or pending intent for each of the many things.
    pub fn add_many(&self, state: &mut State, choice: Addition) -> Option<()> {
        let (many, extras) = (self.many?, self.extras.iter());
        let app = choice.app.among(candidates::apps(state))?;
        let holder = choice.instance.among(state.running.keys());
        let (access, uris) = (choice.access.of(Access::ALL), served(state).into_iter());
        let one = choice.uri.among(uris.clone());
        for (at, value) in state.res_cont.values_mut().enumerate() {
            *value = self.words.values[at % 3];
        }
        let (mut permanent, mut temporary) = (Vec::new(), Vec::new());
        match many {
            Many::Permissions | Many::PlatformPermissions => {
                for name in extras.clone().map(|extra| extra.permission) {
                    if many == Many::PlatformPermissions || signer(state, name).is_some() {
                        insert(&mut state.perms, app, name);
                    }
                }
                if self.has(Feature::GrantedGroups) {
                    (state.granted_groups).insert(app, extras.map(|extra| extra.group).collect());
                }
            }
            Many::Uris | Many::Components if choice.temporary.is(odds::EVEN) => {
                temporary.extend(uris.filter_map(|at| Some((holder?, at))));
            }
            Many::Uris | Many::Components => permanent.extend(uris.map(|at| (app, at))),
            Many::Apps => permanent.extend(extras.filter_map(|extra| Some((extra.app, one?)))),
            Many::Instances => {
                temporary.extend(state.running.keys().filter_map(|id| Some((id, one?))))
            }
            Many::Intents => {
                let sent = self.pending(state, app, choice);
                extras.for_each(|extra| state.sent_intents.insert(extra.intent, sent.clone()));
            }
            Many::Nothing | Many::Filters => {}
        }
        for (app, (provider, uri)) in permanent {
            state.del_p_perms.insert((app, provider, uri), access);
        }
        for (holder, (provider, uri)) in temporary {
            state.del_t_perms.insert((holder, provider, uri), access);
        }
        Some(())
    }
}
