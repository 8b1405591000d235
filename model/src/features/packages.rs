//! Features of apps that arrive and leave.

use permfuzz_types::{Action, AppId, Feature, Level, Manifest, Package, PermId, Permission};

use super::Step;
use crate::has;

impl Step<'_> {
    pub fn arriving(&mut self, package: &Package) {
        let (
            spec,
            state,
            Package {
                app,
                cert,
                manifest,
                ..
            },
        ) = (self.spec, self.spec.state(), package);
        let old = spec.manifest(*app);
        let lent = crate::delegations(spec).any(|lent| lent.app == *app);
        let storage = has(&state.perms, *app, PermId::READ_STORAGE);
        let (was, is) = (old.map(|old| self.target(old)), self.target(manifest));
        self.add("targets", (was, was.map(|was| is.cmp(&was)), storage));
        let implicit = manifest
            .components
            .iter()
            .find(|c| c.exported.is_none() && !c.filters.is_empty());
        self.add("target", (is, implicit.map(|component| component.kind)));
        self.add("over", (old.is_some(), lent));
        if let Some(old) = old {
            self.leaving(*app);
            let dropped = old.uses.iter().find(|&name| !manifest.uses.contains(name));
            let dropped = dropped.map(|name| {
                (
                    has(&state.perms, *app, name),
                    spec.definition(name).map(|found| found.1.level),
                )
            });
            self.add("uses", (dropped, manifest.uses.is_subset(&old.uses)));
        }
        // Of a large manifest, the last entries stand for all.
        for declared in manifest.defines.iter().rev().take(6) {
            let (definer, found) = spec.definition(declared.name).unzip();
            let rival = definer.map(|definer| {
                definer.map(|other| {
                    (
                        other == *app,
                        state.manifests.contains_key(other),
                        spec.cert(other) == Some(*cert),
                    )
                })
            });
            let twins = manifest
                .defines
                .iter()
                .filter(|other| other.name == declared.name);
            self.add(
                "declares",
                (
                    rival,
                    twins.clone().count(),
                    twins.filter(|&other| other == declared).count(),
                ),
            );
            self.add_in_setting("declares", rival);
            let was = found.map(|found| {
                (
                    found.level,
                    found.group.is_some(),
                    found.group == declared.group,
                )
            });
            let held = self.other_holders(*app, declared.name) > 0
                || has(&state.perms, *app, declared.name);
            self.add(
                "redefines",
                held.then_some((was, declared.level, has(&state.loose, *app, declared.name))),
            );
            let owner = declared.group.map(|group| {
                (
                    manifest.groups.contains(group),
                    state
                        .group_owners
                        .get(group)
                        .map(|&owner| spec.cert(owner).map(|key| key == *cert)),
                )
            });
            self.add("group", (owner, manifest.target_sdk > Some(30)));
        }
        for (at, component) in manifest.components.iter().enumerate().rev().take(6) {
            let twin = manifest.components[..at]
                .iter()
                .rposition(|other| other.name == component.name);
            let twin = twin.map(|other| {
                (
                    other + 1 == at,
                    manifest.components[other].kind == component.kind,
                )
            });
            let taken = spec
                .component(component.name)
                .filter(|found| found.0 != *app);
            let taken = taken.map(|(owner, other)| {
                (
                    state.manifests.contains_key(owner),
                    other.kind == component.kind,
                )
            });
            let bare = component
                .filters
                .iter()
                .find(|filter| filter.actions.is_empty());
            let bare = bare.map(|filter| {
                (
                    component.kind,
                    filter.data.is_empty(),
                    filter.categories.is_empty(),
                )
            });
            self.add("component", (twin, taken, bare));
        }
        if self.ok && spec.device().rules.has(Feature::StoredGrants) {
            self.settling(package);
        }
    }

    /// What a package that arrives or leaves does to the meaning of a name that is held or guards
    /// something. An attack on the rules is a chain of these.
    pub fn meanings(&mut self, action: &Action) -> Option<()> {
        let (spec, state) = (self.spec, self.spec.state());
        let (app, manifest, arrives) = match action {
            Action::Install(package) | Action::Update(package) => {
                (package.app, &package.manifest, true)
            }
            Action::Uninstall { app } => (*app, spec.manifest(*app)?, false),
            _ => return None,
        };
        for declared in manifest
            .defines
            .iter()
            .rev()
            .take(if self.ok { 4 } else { 0 })
        {
            let (name, found) = (declared.name, spec.definition(declared.name));
            if found.is_some_and(|(definer, _)| definer != Some(app)) {
                continue;
            }
            let guards = |manifest: &Manifest| {
                let mut exported = manifest
                    .components
                    .iter()
                    .take(6)
                    .filter(|c| c.exported == Some(true));
                exported.any(|c| {
                    c.guard
                        .or(manifest.guard)
                        .is_some_and(|guard| guard.name == name)
                })
            };
            let was = found.map(|found| found.1.level.min(Level::Signature));
            let is = arrives.then_some(declared.level.min(Level::Signature));
            let of_platform = |group| {
                spec.device()
                    .platform
                    .permissions
                    .values()
                    .take(8)
                    .any(|own| own.group == Some(group))
            };
            let joins = is == Some(Level::Dangerous) && declared.group.is_some_and(of_platform);
            for (other, _, theirs) in state
                .present()
                .take(6)
                .filter(|found| was != is && (arrives || found.0 != app))
            {
                let asks = crate::target(theirs) >= Some(23);
                let held =
                    has(&state.perms, other, name).then(|| has(&state.install_time, other, name));
                let opens = other != app && guards(theirs) && manifest.uses.contains(name);
                self.add(
                    "meaning",
                    (held.is_some() || opens).then_some((
                        was,
                        is,
                        joins,
                        held,
                        asks,
                        opens,
                        arrives && guards(manifest),
                    )),
                );
            }
        }
        Some(())
    }

    /// Each grant that the arrival of `package` settles.
    fn settling(&mut self, package: &Package) {
        let (spec, state) = (self.spec, self.spec.state());
        let mut settle = |app: AppId, cert, manifest: &Manifest, found: Permission, signer| {
            let had = [&state.perms, &state.install_time, &state.provisional]
                .map(|part| has(part, app, found.name));
            let origin = state
                .system_image
                .iter()
                .find(|system| system.app == app)
                .map(|system| system.privileged);
            let legacy = crate::target(manifest) < Some(23);
            let guarded = found.level >= Level::Signature;
            let signed = (
                Some(cert) == signer,
                cert == spec.device().platform.manufacturer_cert,
            );
            self.add(
                "settles",
                (
                    app == package.app,
                    found.level,
                    origin.is_some(),
                    legacy,
                    had,
                    guarded.then_some(signed),
                ),
            );
            if guarded && signed == (false, false) {
                let known = package.manifest.known_certs.get(found.name).or(spec
                    .device()
                    .platform
                    .known_certs
                    .get(found.name));
                self.add(
                    "qualifies",
                    (
                        found.level,
                        found.flags,
                        origin,
                        legacy,
                        known.map(|certs| certs.contains(cert)),
                    ),
                );
                self.add_in_setting("qualifies", signer.is_some());
            }
        };
        let uses = package.manifest.uses.iter();
        for (definer, found) in uses
            .skip(package.manifest.uses.len().saturating_sub(8))
            .filter_map(|name| spec.definition(name))
        {
            settle(
                package.app,
                package.cert,
                &package.manifest,
                found,
                definer.and_then(|definer| spec.cert(definer)),
            );
        }
        for &declared in package.manifest.defines.iter().rev().take(6) {
            if spec
                .definition(declared.name)
                .is_none_or(|(definer, _)| definer == Some(package.app))
            {
                for (app, cert, manifest) in state
                    .present()
                    .filter(|found| found.2.uses.contains(declared.name))
                {
                    settle(app, cert, manifest, declared, Some(package.cert));
                }
            }
        }
    }

    /// What ties an app that is removed or replaced to the rest of the state.
    pub fn leaving(&mut self, app: AppId) {
        let (spec, state) = (self.spec, self.spec.state());
        let own = |component| {
            spec.component(component)
                .is_some_and(|(owner, _)| owner == app)
        };
        let mut running = state
            .running
            .values()
            .filter(|&&name| own(name))
            .filter_map(|&name| spec.component(name));
        if let (Some((_, only)), None, Some(manifest)) =
            (running.next(), running.next(), spec.manifest(app))
        {
            self.add(
                "runs",
                (only.kind, manifest.components[0].name == only.name),
            );
        }
        for lent in crate::delegations(spec).take(8) {
            self.add(
                "lent",
                (
                    lent.app == app,
                    own(lent.provider),
                    lent.instance.is_some(),
                    lent.prefix,
                ),
            );
            self.add_in_setting("lent", (lent.app == app, own(lent.provider)));
        }
        for (holder, names) in state.perms.iter().take(6) {
            let defined = names
                .iter()
                .filter_map(|name| spec.definition(name))
                .find(|found| found.0 == Some(app));
            let groups = state
                .granted_groups
                .get(holder)
                .is_some_and(|groups| !groups.is_empty());
            let legacy = spec
                .manifest(holder)
                .map(|manifest| manifest.target_sdk < Some(23));
            let level = defined.map(|found| (found.1.level, legacy));
            self.add(
                "holder",
                (
                    holder == app,
                    state.manifests.contains_key(holder),
                    level,
                    names.is_empty(),
                    groups,
                ),
            );
        }
        for sent in state.sent_intents.values().take(8) {
            self.add(
                "pending",
                (sent.intent.target.map(own), sent.app == Some(app)),
            );
        }
    }
}
