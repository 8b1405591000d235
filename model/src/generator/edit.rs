//! Changes to a package as it arrives: what a new version may have, and what `install` may refuse.

use std::sync::Arc;

use arbitrary::Arbitrary;
use permfuzz_spec::Spec;
use permfuzz_types::{Category, Feature, Filter, Package, PermId};

use super::choice::{Argument, Chance, Pick};
use super::config::{Config, Definition};
use super::manifest::{SdkChoice, undeclare};
use super::settings::Weights;
use crate::{candidates, canonical};

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Edit {
    kind: Pick,
    /// The permission, which may be one that the package declares, for the kinds that need one.
    pub permission: Argument,
    pub own: Chance,
    definition: Definition,
    sdk: SdkChoice,
    component: Pick,
    /// The one other thing that a kind picks, such as the URI to drop.
    detail: Pick,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Nothing,
    Declare,
    /// Declares the permission, and guards the whole app with it.
    DeclareAndGuard,
    Undeclare,
    ToggleUse,
    ToggleGroup,
    Guard,
    Export,
    /// A component has just one filter, which is easy to match.
    Filter,
    TargetSdk,
    /// The target goes up or down by one, which may cross a threshold.
    NextSdk,
    MinSdk,
    Cert,
    DropComponent,
    DropUri,
    DropResource,
    Reverse,
    /// Asks for a name that is as long as Android takes, or longer.
    UseLongName,
    /// The rest are flaws.
    /// A name is declared twice, alike or not.
    RepeatDeclaration,
    RepeatPermission,
    /// Keeps the declarations that another app has made.
    TakePermissions,
    RepeatComponent,
    TakeComponent,
    TakeProvider,
    FilterWithoutAction,
}

/// Most of what the rules do with a package is about its permissions. One edit in seven is a flaw.
const KINDS: Weights<Kind> = &[
    (28, Kind::Nothing),
    (18, Kind::Declare),
    (8, Kind::DeclareAndGuard),
    (4, Kind::Undeclare),
    (7, Kind::ToggleUse),
    (2, Kind::ToggleGroup),
    (2, Kind::Guard),
    (3, Kind::Export),
    (4, Kind::Filter),
    (3, Kind::TargetSdk),
    (4, Kind::NextSdk),
    (2, Kind::MinSdk),
    (3, Kind::Cert),
    (2, Kind::DropComponent),
    (2, Kind::DropUri),
    (2, Kind::DropResource),
    (2, Kind::Reverse),
    (1, Kind::UseLongName),
    (1, Kind::RepeatDeclaration),
    (2, Kind::RepeatPermission),
    (4, Kind::TakePermissions),
    (2, Kind::RepeatComponent),
    (2, Kind::TakeComponent),
    (2, Kind::TakeProvider),
    (2, Kind::FilterWithoutAction),
];

impl Edit {
    pub fn takes_permissions(self) -> bool {
        self.kind.weighted(KINDS) == Kind::TakePermissions
    }

    /// Makes the change, which may be about the permission `name`. None if there is no place for it.
    pub fn apply(
        self,
        package: &mut Package,
        name: PermId,
        config: &Config<'_>,
        spec: &Spec,
    ) -> Option<()> {
        let (kind, detail) = (self.kind.weighted(KINDS), self.detail);
        if matches!(kind, Kind::Nothing | Kind::TakePermissions) {
            return None;
        }
        let manifest = Arc::make_mut(&mut package.manifest);
        let at = self.component.position(manifest.components.len(), 0);
        let present = candidates::components(spec.state()).map(|found| found.1);
        match kind {
            Kind::Nothing | Kind::TakePermissions => {}
            Kind::Declare => config.declare(manifest, name, self.definition),
            Kind::DeclareAndGuard => {
                config.declare(manifest, name, self.definition);
                manifest.guard = Some(name.into());
            }
            Kind::Undeclare => undeclare(manifest, detail.among(manifest.defines.iter())?.name),
            Kind::ToggleUse if manifest.uses.contains(name) => manifest.uses.remove(name),
            Kind::ToggleUse => manifest.uses.insert(name),
            Kind::ToggleGroup if !config.has(Feature::GroupOwners) => {}
            Kind::ToggleGroup => manifest.groups = detail.subset(config.groups),
            Kind::Guard => manifest.components[at?].guard = detail.of(&[None, Some(name.into())]),
            Kind::Export => {
                manifest.components[at?].exported =
                    detail.of(&[None, None, Some(false), Some(true)])
            }
            Kind::Filter => {
                let startable = |&at: &usize| manifest.components[at].provider.is_none();
                let at =
                    (self.component).among((0..manifest.components.len()).filter(startable))?;
                let mut filter = Filter::default();
                filter.actions = [config.action(detail)].into();
                filter.categories = [Category::DEFAULT, Category::ANDROID_DEFAULT].into();
                manifest.components[at].filters = vec![filter];
                config.declare_exported(manifest);
            }
            Kind::TargetSdk => manifest.target_sdk = config.sdk(self.sdk),
            Kind::NextSdk => {
                manifest.target_sdk = manifest.target_sdk?.checked_add_signed(detail.of(&[-1, 1]))
            }
            Kind::MinSdk => manifest.min_sdk = config.sdk(self.sdk),
            Kind::Cert => package.cert = config.cert(detail),
            Kind::DropComponent => _ = manifest.components.remove(at?),
            Kind::DropUri => {
                let mut components = manifest.components.iter_mut();
                let provider = components.find_map(|c| c.provider.as_mut())?;
                provider.uris.remove(detail.among(provider.uris.keys())?);
                crate::forget_unmapped(provider);
            }
            Kind::DropResource => package.resources.remove(detail.of(&config.words.resources)),
            Kind::Reverse => manifest.components.reverse(),
            Kind::UseLongName if !config.has(Feature::NameNormalisation) => {}
            Kind::UseLongName => {
                manifest.uses.insert(detail.of(&config.words.special.long));
                manifest.measure_names(&config.words.names);
            }
            Kind::RepeatDeclaration | Kind::RepeatPermission => {
                let first = *detail.among(manifest.defines.iter())?;
                let other = config.define(first.name, self.definition).0;
                // Whether flags alone make two declarations differ is left to the monitor.
                let alike = kind == Kind::RepeatDeclaration
                    || (other.level, other.group) == (first.level, first.group);
                manifest.defines.push(if alike { first } else { other });
                manifest.defines.sort_unstable();
            }
            Kind::RepeatComponent => {
                manifest.components[at?].name = detail.among(manifest.components.iter())?.name
            }
            Kind::TakeComponent => manifest.components[at?].name = detail.among(present)?.name,
            Kind::TakeProvider => {
                // Under a name of its own, it claims what another provider has.
                let own = manifest.components.iter();
                let providers = own.chain(present).filter(|c| c.provider.is_some());
                let mut copy = detail.among(providers)?.clone();
                copy.name = *config.words.components[config.words.slot(package.app)?].last()?;
                manifest.components.retain(|c| c.name != copy.name);
                manifest.components.push(copy);
            }
            Kind::FilterWithoutAction => {
                let component =
                    Some(&mut manifest.components[at?]).filter(|c| c.provider.is_none())?;
                let mut filter = Filter::default();
                match detail.below(2 * config.words.categories.len()) {
                    at @ ..3 => filter.categories.insert(config.words.categories[at]),
                    _ => filter.data.push(Default::default()),
                }
                component.filters.push(filter);
                canonical(&mut component.filters);
            }
        }
        Some(())
    }
}
