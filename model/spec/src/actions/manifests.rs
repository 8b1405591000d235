//! The conditions that `install` and `update` put on a manifest.

use permfuzz_types::{
    AppId, CmpId, Component, ComponentKind, ErrorCode, Filter, GroupId, Manifest, Package,
};

use super::Pre;
use crate::Spec;
use crate::index::providers;
use crate::questions::{Owner, has_filter, legacy, target};
use crate::refusal::{Claim, Why};
use crate::relation::repeated;

impl Spec {
    /// The app runs on SDK 34; it asks for no overlong name; from target 31, each component with a
    /// filter says whether it is exported; and the app is not legacy.
    pub(super) fn manifest_is_current(&self, manifest: &Manifest, pre: &mut Pre<'_>) {
        if self.policy.sdk_limits {
            let too_new = manifest.min_sdk.filter(|&min| min > 34);
            pre.forbid(too_new.map(Why::NeedsSdk), ErrorCode::SdkTooNew);
        }
        if self.policy.normalises_names {
            let long = (manifest.uses.iter()).find(|&name| manifest.overlong.contains(name));
            pre.forbid(long.map(Why::Overlong), ErrorCode::NameTooLong);
        }
        if self.policy.explicit_exports && target(manifest) >= 31 {
            let silent = (manifest.components.iter()).find(|component| {
                component.kind != ComponentKind::Provider
                    && component.exported.is_none()
                    && has_filter(component)
            });
            let silent = silent.map(|component| Why::ExportedUnsaid(component.name));
            pre.forbid(silent, ErrorCode::MissingExported);
        }
        if self.policy.sdk_limits {
            let why = Why::TargetsSdk(target(manifest));
            pre.require(!legacy(manifest), ErrorCode::DeprecatedSdk, why);
        }
    }

    /// The manifest's names are its own and fit the device. What the `replaced` app has is not in
    /// its way.
    pub(super) fn manifest_fits(
        &self,
        package: &Package,
        replaced: Option<AppId>,
        pre: &mut Pre<'_>,
    ) {
        let manifest: &Manifest = &package.manifest;
        let mut components = manifest.components.iter().map(|component| component.name);
        let mut declared = manifest.defines.iter().map(|permission| permission.name);
        let in_the_way = |owner: AppId| Some(owner) != replaced;
        let present = |component: CmpId| self.index.owner(component).is_some_and(in_the_way);
        let checks_groups = self.policy.group_owners && target(manifest) >= 31;

        if checks_groups {
            let taken = (manifest.groups.iter()).find(|&g| !self.may_declare_group(package, g));
            pre.forbid(taken.map(Why::GroupTaken), ErrorCode::GroupAlreadyDefined);
        }

        // has_duplicates_cmp, hasDuplicates_perm
        pre.forbid(
            repeated(components.clone()).map(Why::ComponentTwice),
            ErrorCode::DuplicatedCmpId,
        );
        // Android 14 minds a repeated name only if its declarations differ.
        let twice = match self.policy.normalises_names {
            true => repeated((manifest.defines.chunk_by(|a, b| a == b)).map(|alike| alike[0].name)),
            false => repeated(declared.clone()),
        };
        pre.forbid(twice.map(Why::DeclaredTwice), ErrorCode::DuplicatedPermId);

        // cmpInState
        let taken = components.find(|&component| present(component));
        pre.forbid(taken.map(Why::ComponentTaken), ErrorCode::CmpAlreadyDefined);

        // authPerms
        let shares =
            |definer| self.policy.dormant_definitions && self.cert(definer) == Some(package.cert);
        let taken = declared.find(|&name| {
            self.definer(name)
                .is_some_and(|app| in_the_way(app) && !shares(app))
        });
        pre.forbid(taken.map(Why::NameTaken), ErrorCode::PermAlreadyDefined);

        if checks_groups {
            let foreign = manifest.defines.iter().find_map(|permission| {
                let group = (permission.group).filter(|&g| !self.may_join_group(package, g))?;
                Some(Why::ForeignGroup(permission.name, group))
            });
            pre.forbid(foreign, ErrorCode::BadPermGroup);
        }

        // cmpDeclareIntentFilterCorrectly
        let faulty = (manifest.components.iter()).find(|c| self.has_faulty_filter(c));
        pre.forbid(
            faulty.map(|c| Why::FilterWithoutAction(c.name)),
            ErrorCode::FaultyIntentFilter,
        );

        if self.policy.unique_authorities {
            let claimed =
                (claimed_twice(manifest).map(|claim| Why::Claimed(claim, None))).or_else(|| {
                    let (claim, rival) =
                        providers(manifest).find_map(|(_, p)| self.index.rival(p, present))?;
                    Some(Why::Claimed(claim, Some(rival)))
                });
            pre.forbid(claimed, ErrorCode::AuthorityAlreadyDefined);
        }
    }

    /// The group has no owner, or one with the package's name or certificate.
    fn may_declare_group(&self, package: &Package, group: GroupId) -> bool {
        match self.group_owner(group) {
            None => true,
            Some(Owner::Platform) => package.cert == self.device.platform.manufacturer_cert,
            Some(Owner::App(app)) => app == package.app || self.cert(app) == Some(package.cert),
        }
    }

    /// The package declares the group, or it is the platform's, or its owner is present with the
    /// package's certificate.
    fn may_join_group(&self, package: &Package, group: GroupId) -> bool {
        package.manifest.groups.contains(group)
            || self.group_owner(group).is_some_and(|owner| match owner {
                Owner::Platform => true,
                Owner::App(app) => self.cert(app) == Some(package.cert),
            })
    }

    /// A filter has data or categories but no action. Android lets a service have one.
    fn has_faulty_filter(&self, component: &Component) -> bool {
        let faulty =
            |f: &Filter| f.actions.is_empty() && !(f.data.is_empty() && f.categories.is_empty());
        component.filters.iter().any(faulty)
            && !(self.policy.filters_export && component.kind == ComponentKind::Service)
    }
}

/// An authority or URI that two providers of a manifest claim.
fn claimed_twice(manifest: &Manifest) -> Option<Claim> {
    providers(manifest).nth(1)?;
    let authorities = providers(manifest).flat_map(|(_, provider)| provider.authorities.iter());
    // A URI that one provider maps twice is still one provider's.
    let uris = providers(manifest)
        .flat_map(|(_, provider)| provider.uris.pairs().chunk_by(|a, b| a.0 == b.0))
        .map(|pairs| pairs[0].0);
    (repeated(authorities).map(Claim::Authority)).or_else(|| repeated(uris).map(Claim::Uri))
}
