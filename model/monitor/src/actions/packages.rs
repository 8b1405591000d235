//! `install`, `update` and `uninstall`.

use permfuzz_types::ErrorCode::{
    AppAlreadyInstalled, AppIsRunning, CertMismatch, NoSuchApp, SdkDowngrade, UnsupportedAction,
};
use permfuzz_types::{AppId, CmpId, ComponentKind, Manifest, Package, Response, Value};

use super::require;
use crate::declared::{is_legacy, target};
use crate::monitor::Monitor;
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
            is_legacy(old.target) || !is_legacy(target(&package.manifest)),
            SdkDowngrade,
        )?;
        self.check_manifest(package)?;

        self.stop_app(package.app);
        let old = self.remove_app(package.app).ok_or(NoSuchApp)?;
        self.admit(package, Some(&old));
        for name in provider_names(&old.manifest) {
            let now = self.components.get(name);
            let gate = now.and_then(|view| self.components.gate(view));
            let served = |uri| gate.is_some_and(|gate| gate.resource(uri).is_some());
            self.delegations.keep_uris(name, served);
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
        // By the chain, since `provider_names` would open a manifest that is seldom in the cache.
        let heads = self.apps.get(id).ok_or(NoSuchApp)?.heads;
        for provider in self
            .components
            .starting_at(heads.of(ComponentKind::Provider))
        {
            self.delegations.clear_provider(provider.name);
        }
        let app = self.remove_app(id).ok_or(NoSuchApp)?;
        if !self.policy.stored_grants {
            app.defined
                .iter()
                .for_each(|name| self.revoke_everywhere(name));
        }
        self.delegations.clear_app(id);
        Ok(())
    }

    fn user_app(&self, id: AppId) -> Option<&App> {
        self.apps.get(id).filter(|app| app.is_user())
    }

    /// Adds a package that has passed the checks, in place of `old` if it is an update.
    fn admit(&mut self, package: &Package, old: Option<&App>) {
        let mut app = self.new_app(package.cert, &package.manifest, Origin::User);
        app.arrival = old.map_or(app.arrival, |old| old.arrival);
        for resource in package.resources.iter() {
            let kept = old.and_then(|old| old.value(resource));
            app.resources.push((resource, kept.unwrap_or(Value::EMPTY)));
        }
        self.add_app(package.app, app, &package.resources, |_| true);
        if self.policy.stored_grants {
            self.settle(package.app, old);
        }
    }
}

fn provider_names(manifest: &Manifest) -> impl Iterator<Item = CmpId> {
    let providers = manifest
        .components
        .iter()
        .filter(|component| component.provider.is_some());
    providers.map(|component| component.name)
}
