//! Apps of a realistic size: 11 to 20 components, a third of them providers.

use std::sync::Arc;

use fastrand::Rng;
use permfuzz_model::{
    Component, ComponentKind, Data, Filter, Guard, Level, Manifest, Names, Package, Permission,
    Platform, Rules, Scheme, Uri,
};

const LEVELS: [Level; 5] = [
    Level::Normal,
    Level::Dangerous,
    Level::Dangerous,
    Level::Signature,
    Level::SignatureOrSystem,
];

pub struct Factory {
    pub rules: Rules,
    pub names: Names,
    pub rng: Rng,
    pub platform: Platform,
    /// For each app that there may be, the permission that it defines.
    pub custom: Vec<Permission>,
}

impl Factory {
    pub fn new(rules: Rules, universe: usize) -> Self {
        let (mut names, mut rng) = (Names::new(), Rng::with_seed(1));
        let contacts = Some(names.intern("CONTACTS"));
        let own = [
            ("INTERNET", Level::Normal, None),
            ("READ_CONTACTS", Level::Dangerous, contacts),
            ("WRITE_CONTACTS", Level::Dangerous, contacts),
            ("LONER", Level::Dangerous, None),
            ("REBOOT", Level::SignatureOrSystem, None),
            ("BIND", Level::Signature, None),
        ];
        let own = own.map(|(name, level, group)| Permission::new(names.intern(name), level, group));
        let mut platform = Platform::new(names.intern("oem"), own);
        let calls: [(&str, &[usize]); 6] = [
            ("clock", &[]),
            ("connect", &[0]),
            ("sync", &[0, 1]),
            ("alone", &[3]),
            ("reboot", &[4]),
            ("bind", &[5]),
        ];
        platform.calls = calls
            .map(|(call, needs)| {
                (
                    names.intern(call),
                    needs.iter().map(|&i| own[i].name).collect(),
                )
            })
            .into();
        let groups = [None, None, contacts, Some(names.intern("CUSTOM"))];
        let custom = (0..universe)
            .map(|i| {
                Permission::new(
                    names.intern(&format!("perm{i}")),
                    LEVELS[rng.usize(..5)],
                    groups[rng.usize(..4)],
                )
            })
            .collect();
        Self {
            rules,
            names,
            rng,
            platform,
            custom,
        }
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn odds(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    pub fn permission(&mut self) -> Permission {
        match self.odds(50) {
            true => self.platform.permissions.pairs()[self.rng.usize(..6)].1,
            false => self.custom[self.rng.usize(..self.custom.len())],
        }
    }

    pub fn guard(&mut self, percent: u8) -> Option<Guard> {
        self.odds(percent).then(|| self.permission().into())
    }

    /// One of the three URIs of an app, or of one of its providers where each needs its own.
    fn uri(&mut self, app: usize, provider: usize, path: usize) -> Uri {
        let provider = if self.rules == Rules::Certified {
            0
        } else {
            provider
        };
        self.names
            .intern(&format!("content://app{app}.{provider}/{path}"))
    }

    pub fn data(&mut self) -> Data {
        let (app, path) = (self.rng.usize(..self.custom.len()), self.rng.usize(..3));
        let (uri, mime) = (
            self.uri(app, 0, path),
            self.pick(&["text/plain", "image/png"]),
        );
        let scheme = self.pick(&[Scheme::Content, Scheme::File, Scheme::Other]);
        Data::new(
            self.odds(50).then_some(uri),
            self.odds(60).then(|| self.names.intern(mime)),
            scheme,
        )
    }

    fn filter(&mut self) -> Filter {
        let mut filter = Filter::default();
        for _ in 0..2 {
            let (action, category) = (
                self.pick(&["VIEW", "SYNC", "PING"]),
                self.pick(&["DEFAULT", "BROWSABLE"]),
            );
            filter.actions.insert(self.names.intern(action));
            filter.categories.insert(self.names.intern(category));
        }
        filter.data = (0..self.rng.usize(..3)).map(|_| self.data()).collect();
        filter.data.sort();
        filter.data.dedup();
        filter
    }

    fn component(&mut self, app: usize, position: usize) -> Component {
        use ComponentKind::{Activity, Provider, Receiver, Service};
        let kind = if position == 0 {
            Activity
        } else {
            self.pick(&[Activity, Activity, Service, Receiver, Provider, Provider])
        };
        let mut component =
            Component::new(self.names.intern(&format!("app{app}.c{position}")), kind);
        component.exported = self.pick(&[None, Some(true), Some(true), Some(false)]);
        component.guard = self.guard(35);
        if let Some(provider) = &mut component.provider {
            for path in 0..self.rng.usize(2..=3) {
                let resource = self.pick(&["r0", "r1"]);
                provider
                    .uris
                    .insert(self.uri(app, position, path), self.names.intern(resource));
            }
            (provider.read_guard, provider.write_guard) = (self.guard(50), self.guard(50));
            provider.grant_all = self.odds(85);
            if self.rules != Rules::Certified {
                provider.parse_uris(&mut self.names);
            }
        } else {
            component.filters = (0..self.pick(&[0, 1, 1, 2]))
                .map(|_| self.filter())
                .collect();
            component.filters.sort();
            component.filters.dedup();
        }
        component
    }

    pub fn package(&mut self, app: usize) -> Package {
        let mut manifest = Manifest::default();
        manifest.components = (0..self.rng.usize(11..=20))
            .map(|position| self.component(app, position))
            .collect();
        (manifest.min_sdk, manifest.target_sdk) = (
            self.pick(&[None, Some(16), Some(17)]),
            self.pick(&[Some(17), Some(23), Some(23)]),
        );
        manifest.uses = (0..3)
            .map(|_| self.custom[self.rng.usize(..self.custom.len())].name)
            .collect();
        for name in self
            .platform
            .permissions
            .keys()
            .filter(|_| self.rng.u8(..4) > 0)
        {
            manifest.uses.insert(name);
        }
        manifest.defines.push(self.custom[app]);
        manifest.guard = self.guard(25);
        let cert = self.pick(&["k1", "k1", "k2", "oem"]);
        let resources = ["r0", "r1"]
            .map(|resource| self.names.intern(resource))
            .into();
        Package::new(
            self.names.intern(&format!("app{app}")),
            self.names.intern(cert),
            Arc::new(manifest),
            resources,
        )
    }
}
