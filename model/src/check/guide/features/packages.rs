//! Features of apps that arrive and leave.

use permfuzz_types::{Action, AppId, Level, Manifest, Package, Permission, Rules};

use super::Features;
use crate::check::guide::suspects;

impl Features<'_> {
    pub fn package(&mut self, package: &Package, ok: bool) {
        let (spec, state, app) = (self.spec, self.spec.state(), package.app);
        self.add(
            "over",
            (
                ok,
                spec.manifest(app).is_some(),
                state.manifests.contains_key(app),
                state.del_p_perms.keys().any(|key| key.0 == app),
            ),
        );
        for declared in &package.manifest.defines {
            let found = spec.definition(declared.name);
            let definer = found.map(|(definer, _)| {
                definer.map(|other| {
                    (
                        other == app,
                        state.manifests.contains_key(other),
                        spec.cert(other) == Some(package.cert),
                    )
                })
            });
            let twins = package
                .manifest
                .defines
                .iter()
                .filter(|other| other.name == declared.name);
            self.add(
                "declared twice",
                (
                    twins.clone().count(),
                    twins.filter(|&other| other == declared).count(),
                    found.map(|(definer, _)| definer.is_some()),
                ),
            );
            self.add("declares", (ok, definer));
            let held = state
                .perms
                .iter()
                .any(|(other, names)| other != app && names.contains(declared.name));
            self.add(
                "redefines",
                (
                    ok,
                    held,
                    found.map(|(_, found)| found.level).filter(|_| held),
                    declared.level,
                ),
            );
        }
        if ok && spec.device().rules != Rules::Certified {
            self.settling(package);
        }
        for (position, component) in package.manifest.components.iter().enumerate() {
            let earlier = &package.manifest.components[..position];
            let twin = earlier
                .iter()
                .rposition(|other| other.name == component.name);
            self.add(
                "twin",
                twin.map(|at| (at + 1 == position, earlier[at].kind == component.kind)),
            );
            let taken = spec.component(component.name).map(|(owner, other)| {
                (
                    state.manifests.contains_key(owner),
                    other.kind == component.kind,
                )
            });
            let bare = component
                .filters
                .iter()
                .find(|filter| filter.actions.is_empty())
                .map(|filter| {
                    (
                        component.kind,
                        filter.data.is_empty(),
                        filter.categories.is_empty(),
                    )
                });
            self.add("component", (ok, taken, bare));
        }
    }

    /// Each grant that the arrival of `package` settles.
    pub fn settling(&mut self, package: &Package) {
        let (spec, state) = (self.spec, self.spec.state());
        let mut settle = |app: AppId, cert, manifest: &Manifest, found: Permission, signer| {
            let had = (
                crate::has(&state.perms, app, found.name),
                crate::has(&state.install_time, app, found.name),
            );
            let origin = state
                .system_image
                .iter()
                .find(|system| system.app == app)
                .map(|system| system.privileged);
            let legacy = manifest.target_sdk.or(manifest.min_sdk) < Some(23);
            let signed = Some(cert) == signer || cert == spec.device().platform.manufacturer_cert;
            self.add(
                "settles",
                (
                    app == package.app,
                    found.level,
                    origin.is_some(),
                    legacy,
                    had,
                    signed && found.level >= Level::Signature,
                ),
            );
            if found.level >= Level::Signature && !signed {
                self.add("qualifies", (found.level, found.flags, origin, legacy));
            }
        };
        for name in package.manifest.uses.iter() {
            if let Some((definer, found)) = spec.definition(name) {
                settle(
                    package.app,
                    package.cert,
                    &package.manifest,
                    found,
                    definer.and_then(|definer| spec.cert(definer)),
                );
            }
        }
        let fresh = |declared: &&Permission| {
            spec.definition(declared.name)
                .is_none_or(|(definer, _)| definer == Some(package.app))
        };
        for &declared in package.manifest.defines.iter().filter(fresh) {
            for (app, cert, manifest) in state
                .present()
                .filter(|(_, _, manifest)| manifest.uses.contains(declared.name))
            {
                settle(app, cert, manifest, declared, Some(package.cert));
            }
        }
    }

    pub fn leaving(&mut self, app: AppId, ok: bool) {
        let (spec, state) = (self.spec, self.spec.state());
        let own = |provider| {
            spec.component(provider)
                .is_some_and(|(owner, _)| owner == app)
        };
        let defined = |name| {
            spec.definition(name)
                .is_some_and(|(definer, _)| definer == Some(app))
        };
        let holders = state
            .perms
            .iter()
            .filter(|&(other, names)| other != app && names.iter().any(defined));
        let mut running = state
            .running
            .values()
            .filter_map(|&name| spec.component(name))
            .filter(|&(owner, _)| owner == app);
        if let (Some((_, only)), None, Some(manifest)) =
            (running.next(), running.next(), state.manifests.get(app))
        {
            self.add(
                "runs",
                (
                    only.kind,
                    manifest
                        .components
                        .first()
                        .is_some_and(|first| first.name == only.name),
                ),
            );
        }
        self.add(
            "suspects",
            suspects::of(spec, &Action::Uninstall { app })
                .iter()
                .map(std::mem::discriminant)
                .next(),
        );
        let ties = [
            state.del_p_perms.keys().any(|key| key.0 == app),
            state
                .del_p_perms
                .keys()
                .any(|key| key.0 != app && own(key.1)),
            state.del_t_perms.keys().any(|key| own(key.1)),
            holders
                .clone()
                .any(|(other, _)| state.manifests.contains_key(other)),
            holders
                .clone()
                .any(|(other, _)| !state.manifests.contains_key(other)),
            state
                .granted_groups
                .iter()
                .any(|(other, groups)| other != app && !groups.is_empty()),
            state
                .granted_groups
                .get(app)
                .is_some_and(|groups| !groups.is_empty()),
            state
                .sent_intents
                .values()
                .any(|sent| sent.intent.target.is_some_and(own)),
            state
                .sent_intents
                .values()
                .any(|sent| sent.app == Some(app)),
        ];
        for tie in ties.into_iter().enumerate() {
            self.add("tie", (ok, tie));
        }
    }
}
