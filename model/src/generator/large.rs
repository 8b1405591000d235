//! Large cases: many things of one kind. They work as the others do, so steps can be about them.

use std::sync::Arc;

use permfuzz_types::{
    Category, CmpId, Component, ComponentKind, Data, Feature, Filter, Level, Manifest, Package,
    PathGuard, Permission, Platform, Provider, Scheme,
};

use super::config::{Config, Many};
use super::optional::Optional;
use super::settings::{APPS, EVEN};
use super::vocabulary::Extra;
use crate::canonical;

impl Config<'_> {
    pub fn variant(&self) -> bool {
        self.choice.size.variant.is(EVEN)
    }

    /// The many permissions: normal, dangerous, and dangerous in a group, in turn.
    fn extra_permissions(&self) -> impl Iterator<Item = Permission> {
        self.extras.iter().enumerate().map(|(at, extra)| {
            // In one variant all are dangerous, and of one sort, so that as many can be granted.
            let (sort, group) = match self.variant() {
                true => (at % 3, self.groups[0]),
                false => (1 + self.extras.len() / 2 % 2, extra.group),
            };
            let level = [Level::Normal, Level::Dangerous][sort.min(1)];
            Permission::new(extra.permission, level, (sort == 2).then_some(group))
        })
    }

    pub fn enlarge_platform(&self, platform: &mut Platform) {
        if self.many != Some(Many::PlatformPermissions) {
            return;
        }
        let (all, extras): (Vec<_>, _) = (self.extra_permissions().collect(), self.extras.iter());
        (platform.permissions).extend(all.iter().map(|&p| (p.name, p)));
        (platform.calls).extend(extras.map(|extra| (extra.call, [extra.permission].into())));
        // One call needs many that are easy to hold, and then one that is not.
        let normal = all.iter().filter(|p| p.level == Level::Normal);
        let needs = normal.chain(all.last()).map(|p| p.name);
        platform.calls.insert(self.spare[0].call, needs.collect());
    }

    pub fn enlarge_package(&self, slot: usize, package: &mut Package) {
        let Some(many) = self.many else {
            return;
        };
        let (manifest, extras) = (Arc::make_mut(&mut package.manifest), self.extras);
        if matches!(many, Many::Permissions | Many::PlatformPermissions) {
            let more = extras.iter().map(|extra| extra.permission);
            manifest.uses = manifest.uses.iter().chain(more).collect();
        }
        if many == Many::Filters {
            manifest.components[0].filters = match self.variant() {
                true => extras.chunks(1).map(filter).collect(),
                false => vec![filter(extras)],
            };
            canonical(&mut manifest.components[0].filters);
            self.declare_exported(manifest);
        }
        // Mostly an app of the first state, and otherwise one that a step installs.
        if slot != self.choice.size.app.of(&[0, 0, 0, 1, APPS - 1]) {
            return;
        }
        match many {
            Many::Permissions => {
                manifest.defines.extend(self.extra_permissions());
                manifest.defines.sort_unstable();
                if self.has(Feature::GroupOwners) {
                    manifest.groups = manifest.defines.iter().filter_map(|p| p.group).collect();
                }
            }
            Many::Components => {
                let first = manifest.components[0].clone();
                let providers = self.variant() && !self.world.lacks(Optional::Providers);
                let copies = extras.iter().map(|extra| match providers {
                    true => self.extra_provider(extra.component, extra),
                    false => {
                        let mut copy = first.clone();
                        (copy.name, copy.filters) = (extra.component, Vec::new());
                        copy
                    }
                });
                manifest.components.splice(..0, copies);
            }
            Many::Uris => {
                let mut components = manifest.components.iter_mut();
                if let Some(provider) = components.find_map(|c| c.provider.as_mut()) {
                    self.enlarge_provider(provider);
                    let more = extras.iter().map(|extra| extra.resource);
                    package.resources = package.resources.iter().chain(more).collect();
                }
            }
            _ => {}
        }
    }

    fn enlarge_provider(&self, provider: &mut Provider) {
        let uris = self.extras.iter().map(|extra| extra.uri.1);
        (provider.uris).extend(self.extras.iter().map(|it| (it.uri.1, it.resource)));
        provider.grant_all = true;
        provider.grant_uris = uris.clone().filter(|_| self.variant()).collect();
        if self.has(Feature::Authorities) {
            provider.authorities.insert(self.extras[0].uri.0);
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
    fn extra_provider(&self, name: CmpId, extra: &Extra) -> Component {
        let (_, authority, uri) = extra.own;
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
    pub fn extra_app(&self, extra: &Extra) -> Package {
        let [activity, provider] = extra.own.0;
        let mut manifest = Manifest::default();
        let activity = Component::new(activity, ComponentKind::Activity);
        manifest.components = vec![activity, self.extra_provider(provider, extra)];
        manifest.components[0].exported = Some(true);
        manifest.uses = self.permissions.map(|(name, _)| name).into();
        manifest.target_sdk = self.rules.sdk();
        let resources = [self.words.resources[1]].into();
        (self.world).trim(Package::new(
            extra.app,
            extra.cert,
            Arc::new(manifest),
            resources,
        ))
    }
}

/// A filter with an action, a category and a MIME type of each of `extras`.
fn filter(extras: &[Extra]) -> Filter {
    let mut filter = Filter::default();
    filter.actions = extras.iter().map(|extra| extra.action).collect();
    filter.categories = extras.iter().map(|extra| extra.category).collect();
    filter.categories.insert(Category::DEFAULT);
    let data = |extra: &Extra| Data::new(None, Some(extra.mime), Scheme::Other);
    filter.data = extras.iter().map(data).collect();
    filter
}
