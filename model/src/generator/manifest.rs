//! The package that each app name of a case first has. It is well-formed, but may declare a name
//! that is taken.

use std::sync::Arc;

use arbitrary::Arbitrary;
use permfuzz_types::{
    Category, Cert, Component, ComponentKind, Data, Feature, Filter, Guard, IntentAction, Manifest,
    Package, PathGuard, PermId, Permission, Pin, Provider,
};

use super::choice::{Chance, Pick};
use super::config::{Config, Definition};
use super::settings::{self as odds, CUSTOM, PERMISSIONS, PROVIDERS, Percent, STARTABLE};
use crate::canonical;

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct AppChoice {
    cert: Pick,
    min_sdk: SdkChoice,
    target_sdk: SdkChoice,
    uses: [Chance; PERMISSIONS],
    /// For each custom name and one of the platform's: whether the app declares it, and whether
    /// as `definition` and not as usual.
    declares: [(Chance, Chance); CUSTOM + 1],
    definition: Definition,
    guard: GuardChoice,
    lacks_resource: Chance,
    /// Its first component is an exported activity, so that the app can be started.
    launchable: Chance,
    startable_count: Pick,
    startable: [Startable; STARTABLE],
    providers: [ProviderChoice; PROVIDERS],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
struct Startable {
    kind: Pick,
    exposure: Exposure,
    alias: Chance,
    filter_count: Pick,
    filters: [FilterChoice; 2],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
struct Exposure {
    says_exported: Chance,
    exported: Chance,
    guard: GuardChoice,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct ProviderChoice {
    present: Chance,
    exposure: Exposure,
    /// Where a URI has no authority to keep providers apart, most serve the same ones.
    other_uris: Chance,
    paths: Pick,
    /// The URIs that are of the second resource.
    resources: Pick,
    /// For reading, and for writing.
    guards: [GuardChoice; 2],
    grant_all: Chance,
    grant_uris: (Chance, Pick),
    force_grants: Chance,
    path_guard_count: Pick,
    path_guards: [(Pick, [GuardChoice; 2]); 2],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
struct FilterChoice {
    empty: Chance,
    actions: [Pick; 2],
    categories: Pick,
    data_count: Pick,
    data: [DataChoice; 2],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct DataChoice {
    uri: Pick,
    mime: Pick,
    scheme: Pick,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct GuardChoice {
    present: Chance,
    permission: Pick,
    /// By name, pinned to the usual definition, or pinned to nearly that, such as with `level`.
    form: Pick,
    level: Pick,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct SdkChoice {
    form: Pick,
    level: Pick,
}

impl Config<'_> {
    /// The package of the app name that is number `slot`.
    pub fn package(&self, slot: usize, choice: &AppChoice) -> Package {
        let mut manifest = Manifest::default();
        manifest.target_sdk = self.sdk(choice.target_sdk);
        // It runs on this release. An edit may say otherwise.
        manifest.min_sdk = (self.sdk(choice.min_sdk)).min(self.rules.sdk().or(Some(u64::MAX)));
        for (&(name, _), uses) in self.permissions.iter().zip(choice.uses) {
            if uses.is(self.uses) {
                manifest.uses.insert(name);
            }
        }
        for (at, (declares, differs)) in choice.declares.into_iter().enumerate() {
            let (name, usual) = self.permissions[at];
            let odds = [odds::DECLARES, odds::UNUSUAL][usize::from(at >= CUSTOM)];
            let other = differs.is(odds::DECLARES).then_some(choice.definition);
            if declares.is(odds) {
                self.declare(&mut manifest, name, other.unwrap_or(usual));
            }
        }
        manifest.guard = self.guard(choice.guard, self.guarded / 2);
        for at in 0..=choice.startable_count.below(STARTABLE) {
            let launchable = at == 0 && choice.launchable.is(odds::USUAL);
            let component = self.startable(slot, at, &choice.startable[at], launchable);
            manifest.components.push(component);
        }
        for (at, provider) in choice.providers.iter().enumerate() {
            if provider.present.is(self.has_provider) {
                manifest.components.push(self.provider(slot, at, provider));
            }
        }
        self.declare_exported(&mut manifest);
        let lacking = usize::from(choice.lacks_resource.is(odds::UNUSUAL));
        let resources = self.words.resources[lacking..].iter().copied().collect();
        let (app, cert) = (self.words.apps[slot], self.cert(choice.cert));
        (self.world).trim(Package::new(app, cert, Arc::new(manifest), resources))
    }

    pub fn cert(&self, pick: Pick) -> Cert {
        let [a, b, c] = self.words.certs;
        // An attacker of given apps has no special key.
        let last = (self.world.given.as_ref()).map_or(self.words.manufacturer, |_| a);
        pick.of(&[a, a, a, b, b, c, c, last])
    }

    /// No level, the current one, or one on either side of a threshold in the rules.
    pub fn sdk(&self, SdkChoice { form, level }: SdkChoice) -> Option<u64> {
        let (thresholds, lowest) = (self.rules.sdk_thresholds(), self.rules.lowest_target());
        let sides = |threshold: &u64| [threshold - 1, *threshold];
        let all = thresholds.iter().flat_map(sides);
        let own = (self.choice.threshold).among(thresholds.iter().filter(|&&it| it > lowest))?;
        match (form.below(32), self.rules.sdk(), self.edge()) {
            // In its low bits alone it is an old level.
            (28.., _, Some(edge)) => {
                Some((edge as u64).wrapping_sub(1).saturating_add(thresholds[0]))
            }
            // The oldest level that can be installed is below every threshold, as this one is above.
            (20..24, ..) if lowest > 0 => Some(lowest),
            (20.., Some(current), _) => Some(current),
            (..4, ..) if lowest == 0 => None,
            // It may be one that the rules refuse.
            (4, ..) => level.among(all.map(Some).chain([None; 2]))?,
            (5..9, ..) => level.among(all.filter(|&it| it >= lowest)),
            _ => Some(level.of(&sides(own))),
        }
    }

    /// Says whether each component with a filter is exported, where the rules insist on that.
    pub fn declare_exported(&self, manifest: &mut Manifest) {
        if self.rules.sdk().min(crate::target(manifest)) > Some(30) {
            let filtered = manifest.components.iter_mut();
            let filtered = filtered.filter(|c| !c.filters.is_empty());
            filtered.for_each(|c| _ = c.exported.get_or_insert(true));
        }
    }

    /// Makes `choice` the manifest's only declaration of `name`.
    pub fn declare(&self, manifest: &mut Manifest, name: PermId, choice: Definition) {
        let (permission, known) = self.define(name, choice);
        undeclare(manifest, name);
        manifest.defines.push(permission);
        manifest.defines.sort_unstable();
        (manifest.known_certs).extend(known.map(|certs| (name, certs)));
        let platforms = permission.group == Some(self.groups[0]);
        let odds = [odds::DECLARES_GROUP, odds::UNUSUAL][usize::from(platforms)];
        let with_group = self.has(Feature::GroupOwners) && choice.with_group.is(odds);
        if let Some(group) = permission.group.filter(|_| with_group) {
            manifest.groups.insert(group);
        }
    }

    pub fn guard(&self, choice: GuardChoice, odds: Percent) -> Option<Guard> {
        if !choice.present.is(odds) {
            return None;
        }
        let (name, usual) = self.permission(choice.permission);
        let Permission { level, group, .. } = self.define(name, usual).0;
        let pinned = |level, group| Guard {
            name,
            pin: Some(Pin { level, group }),
        };
        // Where grants are stored, a pin plays no part and the empty name does.
        let stored = self.has(Feature::StoredGrants);
        Some(match (choice.form.below(12), stored) {
            (11, _) => pinned(choice.level.of(&odds::LEVELS[..4]).1, group),
            (10, true) => PermId::EMPTY.into(),
            (10, false) => pinned(level, Some(self.groups[1]).filter(|_| group.is_none())),
            (9, false) => pinned(level, Some(self.groups[0])),
            (5..9, false) => pinned(level, group),
            _ => name.into(),
        })
    }

    fn expose(&self, component: &mut Component, choice: Exposure) {
        let says = choice.says_exported.is(self.says_exported);
        component.exported = says.then(|| choice.exported.is(odds::USUAL));
        component.guard = self.guard(choice.guard, self.guarded);
    }

    fn startable(&self, slot: usize, at: usize, choice: &Startable, launchable: bool) -> Component {
        let names = self.words.components[slot];
        let mut component = Component::new(names[at], choice.kind.weighted(odds::KINDS));
        self.expose(&mut component, choice.exposure);
        if launchable {
            (component.kind, component.exported) = (ComponentKind::Activity, Some(true));
            component.guard = self.guard(choice.exposure.guard, self.guarded / 3);
        }
        let may_alias = self.has(Feature::Aliases) && component.kind == ComponentKind::Activity;
        component.alias_of =
            (may_alias && at > 0 && choice.alias.is(odds::EVEN)).then_some(names[0]);
        let filters = &choice.filters[..choice.filter_count.weighted(odds::FEW)];
        component.filters = filters.iter().map(|filter| self.filter(filter)).collect();
        canonical(&mut component.filters);
        component
    }

    /// An intent action, or now and then one that the rules single out.
    pub fn action(&self, pick: Pick) -> IntentAction {
        let all = [self.words.actions, IntentAction::CAPTURE];
        let (all, special) = (all.as_flattened(), self.has(Feature::ProtectedBroadcasts));
        all[pick.mostly(3, if special { all.len() } else { 3 })]
    }

    fn filter(&self, choice: &FilterChoice) -> Filter {
        let mut filter = Filter::default();
        if !choice.empty.is(odds::EMPTY_FILTER) {
            filter.actions = choice.actions.map(|pick| self.action(pick)).into();
            let own = self.words.categories.into_iter();
            let categories = own.chain([Category::ANDROID_DEFAULT]);
            filter.categories = choice.categories.subset(categories);
            let data = &choice.data[..choice.data_count.weighted(odds::FEW)];
            filter.data = data.iter().map(|&data| self.data(data)).collect();
            canonical(&mut filter.data);
        }
        filter
    }

    pub fn data(&self, choice: DataChoice) -> Data {
        let [root, x, _, z, ..] = self.words.authorities[0].1.map(Some);
        let [plain, image, html] = self.words.mimes.map(Some);
        Data::new(
            choice.uri.of(&[None, None, root, x, x, z]),
            choice.mime.of(&[None, None, plain, plain, image, html]),
            choice.scheme.weighted(odds::SCHEMES),
        )
    }

    fn provider(&self, slot: usize, at: usize, choice: &ProviderChoice) -> Component {
        let name = self.words.components[slot][STARTABLE + at];
        let mut component = Component::new(name, ComponentKind::Provider);
        self.expose(&mut component, choice.exposure);
        let mut provider = Provider::default();
        let authority = match self.has(Feature::Authorities) {
            true => slot * PROVIDERS + at,
            false => usize::from(choice.other_uris.is(odds::UNUSUAL)),
        };
        let uris = self.words.authorities[authority].1;
        let paths = choice.paths.of(odds::PATH_SETS);
        let second = choice.resources.subset(uris);
        let mapped = (0..uris.len()).filter_map(|at| (paths >> at & 1 == 1).then_some(uris[at]));
        let resource = |uri| self.words.resources[usize::from(second.contains(uri))];
        provider.uris = mapped.map(|uri| (uri, resource(uri))).collect();
        [provider.read_guard, provider.write_guard] =
            choice.guards.map(|guard| self.guard(guard, self.guarded));
        provider.grant_all = choice.grant_all.is(odds::USUAL);
        if choice.grant_uris.0.is(odds::DECLARES) {
            provider.grant_uris = choice.grant_uris.1.subset(uris);
        }
        provider.force_grants =
            self.has(Feature::ForceGrants) && choice.force_grants.is(odds::UNUSUAL);
        let count = choice.path_guard_count.weighted(odds::FEW);
        let count = count * usize::from(self.has(Feature::PathGuards));
        for (paths, guards) in &choice.path_guards[..count] {
            let mut path = PathGuard::default();
            path.uris = paths.subset(provider.uris.keys());
            [path.read_guard, path.write_guard] =
                guards.map(|guard| self.guard(guard, odds::USUAL));
            provider.path_guards.push(path);
        }
        canonical(&mut provider.path_guards);
        if self.has(Feature::Authorities) {
            provider.authorities = [self.words.authorities[authority].0].into();
            let above = |uri| Some((uri, self.words.above.get(uri)?.clone()));
            provider.above = provider.uris.keys().filter_map(above).collect();
            crate::forget_unmapped(&mut provider);
        }
        component.provider = Some(Box::new(provider));
        component
    }
}

pub fn undeclare(manifest: &mut Manifest, name: PermId) {
    manifest.defines.retain(|declared| declared.name != name);
    manifest.known_certs.remove(name);
}
