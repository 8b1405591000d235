//! Large cases: many things of one kind. They work as the others do, so steps can be about them.

use std::sync::Arc;

use permfuzz_types::{
    Category, Component, ComponentKind, Data, Feature, Filter, Level, Manifest, Package, PathGuard,
    Permission, Platform, Provider, Scheme,
};

use super::config::{Config, Crowd};
use super::settings::{APPS, EVEN};
use super::vocabulary::Filler;
use crate::canonical;

impl Config<'_> {
    pub fn variant(&self) -> bool {
        self.choice.size.variant.is(EVEN)
    }

    /// The many permissions: normal, dangerous, and dangerous in a group, in turn.
    fn filler_permissions(&self) -> impl Iterator<Item = Permission> {
        self.fillers.iter().enumerate().map(|(at, filler)| {
            // In one variant all are dangerous, and of one sort, so that as many can be granted.
            let sort = if self.variant() {
                at % 3
            } else {
                1 + self.fillers.len() / 2 % 2
            };
            let level = if sort == 0 {
                Level::Normal
            } else {
                Level::Dangerous
            };
            let group = if self.variant() {
                self.groups[0]
            } else {
                filler.group
            };
            Permission::new(filler.permission, level, (sort == 2).then_some(group))
        })
    }

    pub fn crowd_platform(&self, platform: &mut Platform) {
        if self.crowd != Some(Crowd::PlatformPermissions) {
            return;
        }
        platform
            .permissions
            .extend(self.filler_permissions().map(|p| (p.name, p)));
        platform.calls.extend(
            self.fillers
                .iter()
                .map(|filler| (filler.call, [filler.permission].into())),
        );
        // One call needs many that are easy to hold, and then one that is not.
        let normal = self
            .filler_permissions()
            .filter(|p| p.level == Level::Normal);
        let needs = normal
            .chain(self.filler_permissions().last())
            .map(|p| p.name);
        platform.calls.insert(self.spare[0].call, needs.collect());
    }

    pub fn crowd_package(&self, slot: usize, package: &mut Package) {
        let Some(crowd) = self.crowd else {
            return;
        };
        let (manifest, fillers) = (Arc::make_mut(&mut package.manifest), self.fillers);
        if matches!(crowd, Crowd::Permissions | Crowd::PlatformPermissions) {
            manifest.uses = manifest
                .uses
                .iter()
                .chain(fillers.iter().map(|f| f.permission))
                .collect();
        }
        if crowd == Crowd::Filters {
            manifest.components[0].filters = match self.variant() {
                true => fillers.chunks(1).map(filter).collect(),
                false => vec![filter(fillers)],
            };
            canonical(&mut manifest.components[0].filters);
            self.declare_exported(manifest);
        }
        // Mostly an app of the first state, and otherwise one that a step installs.
        if slot != self.choice.size.app.of(&[0, 0, 0, 1, APPS - 1]) {
            return;
        }
        match crowd {
            Crowd::Permissions => {
                manifest.defines.extend(self.filler_permissions());
                manifest.defines.sort();
                if self.has(Feature::GroupOwners) {
                    manifest.groups = manifest.defines.iter().filter_map(|p| p.group).collect();
                }
            }
            Crowd::Components => {
                let first = manifest.components[0].clone();
                let copies = fillers.iter().map(|filler| match self.variant() {
                    true => self.filler_provider(filler.component, filler),
                    false => {
                        let mut copy = first.clone();
                        (copy.name, copy.filters) = (filler.component, Vec::new());
                        copy
                    }
                });
                manifest.components.splice(..0, copies);
            }
            Crowd::Uris => {
                if let Some(provider) = manifest
                    .components
                    .iter_mut()
                    .find_map(|c| c.provider.as_mut())
                {
                    self.crowd_provider(provider);
                    package.resources = package
                        .resources
                        .iter()
                        .chain(fillers.iter().map(|f| f.resource))
                        .collect();
                }
            }
            _ => {}
        }
    }

    fn crowd_provider(&self, provider: &mut Provider) {
        let uris = self.fillers.iter().map(|filler| filler.uri.1);
        provider.uris.extend(
            self.fillers
                .iter()
                .map(|filler| (filler.uri.1, filler.resource)),
        );
        provider.grant_all = true;
        provider.grant_uris = uris.clone().filter(|_| self.variant()).collect();
        if self.has(Feature::Authorities) {
            provider.authorities.insert(self.fillers[0].uri.0);
        }
        if self.has(Feature::PathGuards) && self.variant() {
            provider.path_guards.extend(uris.map(|uri| {
                let mut path = PathGuard::default();
                (path.uris, path.read_guard) = ([uri].into(), Some(self.permissions[0].0.into()));
                path
            }));
            canonical(&mut provider.path_guards);
        }
    }

    /// A private provider of one URI, which it may delegate.
    fn filler_provider(&self, name: permfuzz_types::CmpId, filler: &Filler) -> Component {
        let (_, authority, uri) = filler.own;
        let mut provider = Provider::default();
        (provider.uris, provider.grant_all) = ([(uri, self.words.resources[1])].into(), true);
        if self.has(Feature::Authorities) {
            provider.authorities = [authority].into();
        }
        let mut component = Component::new(name, ComponentKind::Provider);
        (component.exported, component.provider) = (Some(false), Some(Box::new(provider)));
        component
    }

    /// One of many apps: it can be started, has a provider, and uses the case's permissions.
    pub fn filler_app(&self, filler: &Filler) -> Package {
        let [activity, provider] = filler.own.0;
        let mut manifest = Manifest::default();
        manifest.components = vec![
            Component::new(activity, ComponentKind::Activity),
            self.filler_provider(provider, filler),
        ];
        manifest.components[0].exported = Some(true);
        manifest.uses = self.permissions.map(|(name, _)| name).into();
        manifest.target_sdk = self.rules.sdk();
        Package::new(
            filler.app,
            filler.cert,
            Arc::new(manifest),
            [self.words.resources[1]].into(),
        )
    }
}

/// A filter with an action, a category and a MIME type of each of `fillers`.
fn filter(fillers: &[Filler]) -> Filter {
    let mut filter = Filter::default();
    filter.actions = fillers.iter().map(|filler| filler.action).collect();
    filter.categories = fillers
        .iter()
        .map(|filler| filler.category)
        .chain([Category::DEFAULT])
        .collect();
    filter.data = fillers
        .iter()
        .map(|filler| Data::new(None, Some(filler.mime), Scheme::Other))
        .collect();
    filter
}
