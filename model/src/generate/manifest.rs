//! Packages: well-formed ones, flawed ones, and new versions.

use std::sync::Arc;

use permfuzz_types::ComponentKind::{self, Activity, Receiver, Service};
use permfuzz_types::{
    Component, Data, Filter, Manifest, Package, PathGuard, Provider, Scheme, Set, Uri,
};

use super::case::{AppChoice, ComponentChoice};
use super::dice::Dice;
use super::theme::{CUSTOM, Theme};
use super::vocabulary::{ABOVE, APPS, AUTHORITIES, COMPONENTS};
use crate::canonical;

impl Theme<'_> {
    /// The app of the vocabulary's `slot`. It is well-formed, but may declare a name that is taken.
    pub fn package(&self, slot: usize, choice: &AppChoice) -> Package {
        let mut dice = Dice::from(choice.identity);
        let [a, b, c] = self.words.certs;
        let cert = dice.of([
            a,
            a,
            a,
            b,
            b,
            c,
            c,
            if self.outsiders {
                a
            } else {
                self.words.manufacturer
            },
        ]);
        let count = dice.of([1, 2, 3, 3, COMPONENTS, COMPONENTS]);
        let mut manifest = Manifest::default();
        self.sdk(&mut manifest, &mut dice);
        let resources = dice.subset(self.words.resources, 15, 16);
        let mut providers = 0;
        manifest.components = (choice.components[..count].iter().enumerate())
            .map(|(position, choice)| self.component(slot, position, choice, &mut providers))
            .collect();

        let mut dice = Dice::from(choice.permissions);
        manifest.uses = dice.subset(self.pool.map(|permission| permission.name), self.greedy, 8);
        for (i, &usual) in self.pool[..=CUSTOM].iter().enumerate() {
            // The last of these is the platform's.
            if dice.odds(if i < CUSTOM { 3 } else { 1 }, 10) {
                let other = dice.maybe(1, 3, |dice| self.definition(usual.name, dice));
                manifest.defines.push(other.unwrap_or(usual));
            }
        }
        manifest.defines.sort();
        manifest.defines.dedup_by_key(|permission| permission.name);
        manifest.guard = self.some_guard(&mut dice, 2);
        Package::new(self.words.apps[slot], cert, Arc::new(manifest), resources)
    }

    /// SDK levels on both sides of each threshold in the rules.
    fn sdk(&self, manifest: &mut Manifest, dice: &mut Dice) {
        let old = if self.android() {
            dice.of([16, 17, 20, 21, 21, 22, 22])
        } else {
            dice.of([15, 16, 17])
        };
        let levels = [None, Some(old), Some(old), Some(23), Some(23)];
        manifest.min_sdk = dice.of([None, Some(16), Some(17), Some(old), Some(23)]);
        manifest.target_sdk = if self.android() && dice.odds(1, 2) {
            Some(23)
        } else {
            dice.of(levels)
        };
    }

    fn component(
        &self,
        slot: usize,
        position: usize,
        choice: &ComponentChoice,
        providers: &mut usize,
    ) -> Component {
        let mut dice = Dice::from(choice.shape);
        let names = self.words.components[slot];
        // The first component is one that can run, and is mostly easy to start.
        let door = position == 0 && dice.odds(2, 3);
        let kind = match dice.odds(self.providers, 7) {
            true if position > 0 && *providers < 2 => ComponentKind::Provider,
            _ if door => Activity,
            _ => dice.of([Activity, Activity, Service, Receiver]),
        };
        let mut component = Component::new(names[position], kind);
        component.exported = dice.maybe(self.explicit, 8, |dice| dice.odds(3, 4));
        component.guard = self.some_guard(&mut dice, if door { 4 } else { 1 });
        if door {
            component.exported = Some(true);
        } else if self.android() && kind == Activity && position > 0 {
            component.alias_of = dice.maybe(1, 2, |dice| names[dice.roll(position)]);
        }
        let mut detail = Dice::from(choice.detail);
        if let Some(provider) = &mut component.provider {
            // Under `certified` providers share URIs; elsewhere they may not.
            let authority = if self.android() {
                2 * slot + *providers
            } else {
                dice.roll(8) / 7
            };
            self.provider(provider, authority, &mut detail);
            *providers += 1;
        } else {
            component.filters = (0..dice.of([0, 0, 1, 1, 2]))
                .map(|_| self.filter(&mut detail))
                .collect();
            canonical(&mut component.filters);
        }
        component
    }

    fn provider(&self, provider: &mut Provider, authority: usize, dice: &mut Dice) {
        let (authority, uris) = self.words.authorities[authority];
        let mapped = dice.of([
            0b0001, 0b0011, 0b0011, 0b0010, 0b0111, 0b1011, 0b1010, 0b0101,
        ]);
        let maps = |path: &usize| mapped >> path & 1 == 1;
        provider.uris = (0..uris.len())
            .filter(maps)
            .map(|path| (uris[path], dice.of(self.words.resources)))
            .collect();
        provider.read_guard = self.some_guard(dice, 1);
        provider.write_guard = self.some_guard(dice, 1);
        provider.grant_all = dice.odds(3, 4);
        if dice.odds(1, 3) {
            provider.grant_uris = dice.subset(uris, 1, 2);
        }
        if self.android() {
            provider.authorities = [authority].into();
            let above = |path: usize| -> Set<Uri> {
                ABOVE[path]
                    .iter()
                    .filter(|p| maps(p))
                    .map(|&p| uris[p])
                    .collect()
            };
            let nested = (0..uris.len())
                .filter(maps)
                .map(|path| (uris[path], above(path)));
            provider.above = nested.filter(|(_, above)| !above.is_empty()).collect();
            for _ in 0..dice.of([0, 0, 1, 2]) {
                let mut path = PathGuard::default();
                path.uris = dice.subset(provider.uris.keys(), 2, 3);
                path.read_guard = dice.maybe(2, 3, |dice| self.guard(dice));
                path.write_guard = dice.maybe(1, 2, |dice| self.guard(dice));
                provider.path_guards.push(path);
            }
            canonical(&mut provider.path_guards);
        }
    }

    fn filter(&self, dice: &mut Dice) -> Filter {
        let mut filter = Filter::default();
        if dice.odds(1, 12) {
            return filter;
        }
        filter.actions = [dice.of(self.words.actions), dice.of(self.words.actions)].into();
        filter.categories = dice.subset(self.words.categories, 1, 2);
        filter.data = (0..dice.of([0, 0, 1, 2]))
            .map(|_| self.data(dice))
            .collect();
        canonical(&mut filter.data);
        filter
    }

    pub fn data(&self, dice: &mut Dice) -> Data {
        let uris = self.words.authorities[0].1;
        let [plain, image] = self.words.mimes;
        Data::new(
            dice.of([None, Some(uris[0]), Some(uris[1])]),
            dice.of([None, Some(plain), Some(plain), Some(image)]),
            dice.of([
                Scheme::Content,
                Scheme::Content,
                Scheme::File,
                Scheme::Other,
            ]),
        )
    }

    /// Gives `manifest` one of the flaws for which `install` may refuse it.
    pub fn spoil(&self, slot: usize, manifest: &mut Manifest, dice: &mut Dice) {
        let count = manifest.components.len();
        let provider = manifest
            .components
            .iter()
            .rposition(|component| component.provider.is_some());
        let position = provider
            .filter(|_| self.android() && dice.odds(1, 2))
            .unwrap_or(dice.roll(count));
        let sibling = manifest
            .components
            .get((position + 1 + dice.roll(count.saturating_sub(1))) % count.max(1))
            .map(|other| other.name);
        let Some(component) = manifest.components.get_mut(position) else {
            return;
        };
        match (dice.roll(4), &mut component.provider) {
            (0, _) => component.name = sibling.unwrap_or(component.name),
            (1, _) => {
                component.name = self.words.components[dice.roll(APPS)][dice.roll(COMPONENTS)]
            }
            (2, _) => {
                let usual = dice
                    .pick(&manifest.defines)
                    .copied()
                    .unwrap_or_else(|| self.permission(dice));
                manifest.defines.retain(|other| other.name != usual.name);
                manifest.defines.extend([
                    usual,
                    dice.maybe(1, 2, |dice| self.definition(usual.name, dice))
                        .unwrap_or(usual),
                ]);
                manifest.defines.sort();
            }
            (_, Some(provider)) if self.android() => {
                let any = dice.roll(AUTHORITIES);
                **provider = Provider::default();
                self.provider(provider, dice.of([2 * slot, 2 * slot, any]), dice);
            }
            (_, Some(_)) => {}
            (_, None) => {
                let mut filter = Filter::default();
                match dice.roll(2) {
                    0 => filter.data.push(self.data(dice)),
                    _ => filter.categories.insert(dice.of(self.words.categories)),
                }
                component.filters.push(filter);
                canonical(&mut component.filters);
            }
        }
    }

    /// Makes one change such as a new version of an app has.
    pub fn revise(&self, manifest: &mut Manifest, dice: &mut Dice) {
        let name = dice
            .pick(&manifest.defines)
            .map_or_else(|| self.permission(dice).name, |declared| declared.name);
        match dice.roll(8) {
            0..4 => {
                manifest.defines.retain(|declared| declared.name != name);
                manifest
                    .defines
                    .extend(dice.maybe(5, 6, |dice| self.definition(name, dice)));
                manifest.defines.sort();
            }
            4 => manifest.uses.insert(self.permission(dice).name),
            5 => manifest.uses.remove(self.permission(dice).name),
            6 => self.sdk(manifest, dice),
            _ => manifest
                .components
                .truncate(dice.roll(manifest.components.len()).max(1)),
        }
    }
}
