//! `install`, `update` and `uninstall`.

use std::sync::Arc;

use permfuzz_types::ErrorCode::{
    AppAlreadyInstalled, AppIsRunning, CertMismatch, DeprecatedSdk, MissingExported, NameTooLong,
    NoSuchApp, SdkDowngrade, SdkTooNew,
};
use permfuzz_types::{
    ActionKind, AppId, Component, ComponentKind, Manifest, Package, Response, Value,
};

use super::require;
use crate::declared::{is_legacy, keeps_a_filter, target};
use crate::monitor::Monitor;
use crate::policy::Grants;
use crate::store::{App, Origin};

impl Monitor {
    #[inline(never)]
    pub(crate) fn install(&mut self, package: &Package) -> Response {
        require(self.apps.get(package.app).is_none(), AppAlreadyInstalled)?;
        self.check_sdk(&package.manifest)?;
        self.check_manifest(package)?;

        let manifest = self.stored_manifest(package);
        self.admit(package, manifest, None);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn update(&mut self, package: &Package) -> Response {
        self.supports(ActionKind::Update)?;
        let old = self.user_app(package.app).ok_or(NoSuchApp)?;
        self.check_sdk(&package.manifest)?;
        require(old.cert == package.cert, CertMismatch)?;
        require(
            is_legacy(old.target) || !is_legacy(target(&package.manifest)),
            SdkDowngrade,
        )?;
        self.check_manifest(package)?;

        // While the old version's definitions are in force.
        let manifest = self.stored_manifest(package);
        self.force_stop(package.app);
        let old = self.remove_app(package.app).ok_or(NoSuchApp)?;
        self.admit(package, manifest, Some(&old));
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn uninstall(&mut self, id: AppId) -> Response {
        require(self.user_app(id).is_some(), NoSuchApp)?;
        require(
            self.policy.uninstall_stops || self.instances.any_of(id).is_none(),
            AppIsRunning,
        )?;

        self.force_stop(id);
        self.withdraw_intents(id);
        let app = self.remove_app(id).ok_or(NoSuchApp)?;
        if self.policy.grants == Grants::OneKind {
            self.revoke_removed(&app);
            self.settle_others(id);
        } else if !self.policy.grants_outlive_definitions {
            app.defined
                .iter()
                .for_each(|name| self.revoke_everywhere(name));
        }
        Ok(())
    }

    fn user_app(&self, id: AppId) -> Option<&App> {
        self.apps.get(id).filter(|app| app.is_user())
    }

    /// The conditions on a manifest's SDK levels, and those that a parser for them has.
    fn check_sdk(&self, manifest: &Manifest) -> Response {
        if self.policy.sdk_limits {
            require(manifest.min_sdk <= self.rules.sdk(), SdkTooNew)?;
        }
        if self.policy.normalises_names {
            let mut long = manifest.overlong.iter();
            require(!long.any(|name| manifest.uses.contains(name)), NameTooLong)?;
        }
        if self.policy.explicit_exports && target(manifest) >= 31 {
            let unclear =
                |component: &Component| component.exported.is_none() && keeps_a_filter(component);
            require(!manifest.components.iter().any(unclear), MissingExported)?;
        }
        if self.policy.sdk_limits {
            require(!is_legacy(target(manifest)), DeprecatedSdk)?;
        }
        Ok(())
    }

    /// Ends an app's instances, and every delegation to it or on its providers.
    fn force_stop(&mut self, id: AppId) {
        self.stop_app(id);
        self.delegations.clear_app(id);
        // By the chain, since the manifest is seldom in the cache.
        let heads = self.apps.get(id).map(|app| app.heads).unwrap_or_default();
        for provider in self
            .components
            .starting_at(heads.of(ComponentKind::Provider))
        {
            self.delegations.clear_provider(provider.name);
        }
    }

    /// The manifest that the device keeps of a package.
    fn stored_manifest(&self, package: &Package) -> Arc<Manifest> {
        match self.policy.grants {
            Grants::Derived | Grants::TwoKinds => package.manifest.clone(),
            Grants::OneKind => self.correct_declarations(package),
        }
    }

    /// Adds a package that has passed the checks, in place of `old` if it is an update.
    fn admit(&mut self, package: &Package, manifest: Arc<Manifest>, old: Option<&App>) {
        let mut app = self.new_app(package.cert, manifest, Origin::User);
        app.arrival = old.map_or(app.arrival, |old| old.arrival);
        for resource in package.resources.iter() {
            let kept = old.and_then(|old| old.value(resource));
            app.resources.push((resource, kept.unwrap_or(Value::EMPTY)));
        }
        if self.policy.group_owners {
            self.claim_groups(package.app, &mut app);
        }
        self.add_app(package.app, app, &package.resources, |_| true);
        match self.policy.grants {
            Grants::Derived => None,
            Grants::TwoKinds => self.settle_two_kinds(package.app, old),
            Grants::OneKind => self.settle_one_kind(package.app, old),
        };
    }
}
