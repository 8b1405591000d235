//! `install`, `update` and `uninstall`.

use permfuzz_types::ErrorCode::{
    AppAlreadyInstalled, AppIsRunning, AuthorityAlreadyDefined, CertMismatch, CmpAlreadyDefined,
    DuplicatedCmpId, DuplicatedPermId, FaultyIntentFilter, NoSuchApp, PermAlreadyDefined,
    SdkDowngrade, UnsupportedAction,
};
use permfuzz_types::{
    Access, AppId, Authority, CmpId, Id, Manifest, Package, Permission, Provider, Response, Set,
    Uri, Value,
};

use super::require;
use crate::matching::is_faulty;
use crate::monitor::Monitor;
use crate::questions::{is_legacy, serves};
use crate::store::{App, Origin};

impl Monitor {
    #[inline(never)]
    pub(crate) fn install(&mut self, package: &Package) -> Response {
        require(self.apps.get(package.app).is_none(), AppAlreadyInstalled)?;
        self.check_manifest(package)?;

        self.admit(package, None);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn update(&mut self, package: &Package) -> Response {
        require(self.policy.user_actions, UnsupportedAction)?;
        let old = self.user_app(package.app).ok_or(NoSuchApp)?;
        require(old.cert == package.cert, CertMismatch)?;
        require(
            is_legacy(&old.manifest) || !is_legacy(&package.manifest),
            SdkDowngrade,
        )?;
        self.check_manifest(package)?;

        self.stop_app(package.app);
        let old = self.remove_app(package.app).ok_or(NoSuchApp)?;
        self.admit(package, Some(&old));
        for name in provider_names(&old.manifest) {
            let now = self.component(name);
            let mapped = now
                .and_then(|view| view.provider())
                .into_iter()
                .flat_map(|provider| provider.uris.keys());
            let kept: Set<Uri> = mapped
                .filter(|&uri| now.is_some_and(|view| serves(view, uri).is_some()))
                .collect();
            self.delegations
                .revoke(name, Access::Both, |to| !kept.contains(to.uri));
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn uninstall(&mut self, id: AppId) -> Response {
        require(self.user_app(id).is_some(), NoSuchApp)?;
        require(
            self.policy.uninstall_stops || self.instances.any_of(id).is_none(),
            AppIsRunning,
        )?;

        self.stop_app(id);
        self.withdraw_intents(id);
        let app = self.remove_app(id).ok_or(NoSuchApp)?;
        if !self.policy.stored_grants {
            app.defined
                .iter()
                .for_each(|name| self.revoke_everywhere(name));
        }
        self.delegations.clear_app(id);
        provider_names(&app.manifest).for_each(|name| self.delegations.clear_provider(name));

        Ok(())
    }

    fn user_app(&self, id: AppId) -> Option<&App> {
        self.apps.get(id).filter(|app| app.is_user())
    }

    /// The conditions on a manifest. What the app itself has on the device is no obstacle.
    fn check_manifest(&self, package: &Package) -> Response {
        let Manifest {
            components,
            defines,
            ..
        } = &*package.manifest;
        require(
            distinct(components.iter().map(|component| component.name)),
            DuplicatedCmpId,
        )?;
        require(
            distinct(defines.iter().map(|permission| permission.name)),
            DuplicatedPermId,
        )?;
        let taken = |name| {
            self.components
                .get(name)
                .is_some_and(|placed| placed.owner != package.app)
        };
        require(
            !components.iter().any(|component| taken(component.name)),
            CmpAlreadyDefined,
        )?;
        require(
            !defines
                .iter()
                .any(|declared| self.clashes(package, declared)),
            PermAlreadyDefined,
        )?;
        require(
            !components
                .iter()
                .any(|component| component.filters.iter().any(is_faulty)),
            FaultyIntentFilter,
        )?;
        require(
            !self.policy.unique_authorities || self.claims_are_free(package),
            AuthorityAlreadyDefined,
        )
    }

    /// Whether another app's definition is in the way. The platform's never is.
    fn clashes(&self, package: &Package, declared: &Permission) -> bool {
        let signer = self
            .definitions
            .get(declared.name)
            .and_then(|definition| definition.cert);
        signer.is_some_and(|signer| !(self.policy.shared_declarations && signer == package.cert))
    }

    /// Whether no other provider has an authority or URI of the package's.
    fn claims_are_free(&self, package: &Package) -> bool {
        let rival = |other| {
            self.apps
                .get(other)
                .filter(|_| other != package.app)
                .map(|app| &*app.manifest)
        };
        let authority_taken = |claim| {
            let last = self.authorities.get(claim).and_then(|&other| rival(other));
            last.is_some_and(|manifest| authorities(manifest).any(|theirs| theirs == claim))
        };
        let uri_taken = |claim| {
            let mut hosts = self
                .hosts
                .get(claim)
                .into_iter()
                .flat_map(|hosts| hosts.iter())
                .filter_map(rival);
            hosts.any(|manifest| uris(manifest).any(|theirs| theirs == claim))
        };
        let own = &package.manifest;
        distinct(authorities(own))
            && distinct(uris(own))
            && !authorities(own).any(authority_taken)
            && !uris(own).any(uri_taken)
    }

    /// Adds a package that has passed the checks, in place of `old` if it is an update.
    fn admit(&mut self, package: &Package, old: Option<&App>) {
        let mut app = self.new_app(package.cert, &package.manifest, Origin::User);
        app.arrival = old.map_or(app.arrival, |old| old.arrival);
        for resource in package.resources.iter() {
            let kept = old.and_then(|old| Some(old.resources[old.resource(resource)?].1));
            app.resources.push((resource, kept.unwrap_or(Value::EMPTY)));
        }
        self.add_app(package.app, app, |_| true);
        if self.policy.stored_grants {
            self.settle(package.app, old);
        }
    }
}

fn providers(manifest: &Manifest) -> impl Iterator<Item = &Provider> + Clone {
    manifest
        .components
        .iter()
        .filter_map(|component| component.provider.as_deref())
}

fn provider_names(manifest: &Manifest) -> impl Iterator<Item = CmpId> {
    let providers = manifest
        .components
        .iter()
        .filter(|component| component.provider.is_some());
    providers.map(|component| component.name)
}

fn authorities(manifest: &Manifest) -> impl Iterator<Item = Authority> + Clone {
    providers(manifest).flat_map(|provider| provider.authorities.iter())
}

fn uris(manifest: &Manifest) -> impl Iterator<Item = Uri> + Clone {
    providers(manifest).flat_map(|provider| provider.uris.keys())
}

/// Whether no name is repeated, found without allocating.
fn distinct<N: Id>(names: impl Iterator<Item = N> + Clone) -> bool {
    // A name is compared with the earlier ones only if one of them had the same lowest byte.
    let mut seen = [false; 256];
    names.clone().enumerate().all(|(i, name)| {
        let suspect = std::mem::replace(&mut seen[usize::from(name.index() as u8)], true);
        !(suspect && names.clone().take(i).any(|earlier| earlier == name))
    })
}
