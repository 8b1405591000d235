//! `install`, `update` and `uninstall`.

use permfuzz_types::{
    AppId, CmpId, ErrorCode, Filter, Instance, Manifest, Package, Part, PermId, Set, Uri, Value,
};

use super::{Post, Pre};
use crate::Spec;
use crate::index::providers;
use crate::questions::legacy;
use crate::refusal::{Claim, Why};
use crate::relation::{drops, exactly, pointwise, removes, repeated, same_outside, sets};

impl Spec {
    /// `install`: no present app has the name, and the manifest fits the device.
    pub(super) fn pre_install(&self, package: &Package, pre: &mut Pre<'_>) {
        let app = package.app;
        pre.require(
            !self.is_present(app),
            ErrorCode::AppAlreadyInstalled,
            Why::Present(app),
        );
        self.manifest_fits(package, None, pre);
    }

    /// The app is the last of the user's, and has no groups. It has no grants either, unless
    /// grants are settled.
    pub(super) fn post_install(&self, package: &Package, post: &mut Post<'_>) {
        let (old, new, app) = (self.state(), post.after, package.app);
        // addApp
        post.part(Part::Apps, new.apps.split_last() == Some((&app, &old.apps)));
        self.package_arrives(package, post);
        // initializePermLists
        let no_groups = sets(&old.granted_groups, &new.granted_groups, app, Set::is_empty);
        post.part(Part::GrantedGroups, no_groups);
        if self.policy.stored_grants {
            self.grants_are_settled(package, post);
        } else {
            post.part(
                Part::Perms,
                sets(&old.perms, &new.perms, app, Set::is_empty),
            );
        }
    }

    /// `update`: of a user app, with the same certificate, and not legacy unless it was. The
    /// manifest fits the device without the old version.
    pub(super) fn pre_update(&self, package: &Package, pre: &mut Pre<'_>) {
        let app = package.app;
        pre.require(
            self.is_user_app(app),
            ErrorCode::NoSuchApp,
            Why::NoUserApp(app),
        );
        if let Some(old) = self.app(app) {
            pre.require(
                old.cert == package.cert,
                ErrorCode::CertMismatch,
                Why::OtherCert(app),
            );
            let no_downgrade = !legacy(&package.manifest) || legacy(&old.manifest);
            pre.require(no_downgrade, ErrorCode::SdkDowngrade, Why::Downgrade(app));
        }
        self.manifest_fits(package, Some(app), pre);
    }

    /// The app's instances stop, the package replaces it, and grants are settled. A delegation on
    /// an old provider stays only if a provider of that name still serves the URI.
    pub(super) fn post_update(&self, package: &Package, post: &mut Post<'_>) {
        let (old, new, app) = (self.state(), post.after, package.app);
        self.package_arrives(package, post);
        self.grants_are_settled(package, post);

        let still_served = |name: CmpId, uri: Uri| {
            providers(&package.manifest)
                .filter(|provider| provider.0 == name)
                .filter_map(|(_, provider)| provider.uris.get(uri))
                .any(|&resource| package.resources.contains(resource))
        };
        let lapses =
            |provider, uri| self.is_provider_of(app, provider) && !still_served(provider, uri);
        let stops = |instance: Instance| self.app_of(instance) == Some(app);
        post.part(
            Part::Running,
            drops(&old.running, &new.running, |instance, _| stops(instance)),
        );
        let permanent = drops(&old.del_p_perms, &new.del_p_perms, |(_, on, uri), _| {
            lapses(on, uri)
        });
        post.part(Part::DelPPerms, permanent);
        let temporary = drops(&old.del_t_perms, &new.del_t_perms, |(to, on, uri), _| {
            stops(to) || lapses(on, uri)
        });
        post.part(Part::DelTPerms, temporary);
    }

    /// `uninstall`: of a user app, none of whose components runs, unless uninstalling stops them.
    pub(super) fn pre_uninstall(&self, app: AppId, pre: &mut Pre<'_>) {
        pre.require(
            self.is_user_app(app),
            ErrorCode::NoSuchApp,
            Why::NoUserApp(app),
        );
        if !self.policy.uninstall_stops {
            let mut running = self.state().running.iter();
            let runs = running.find(|&(_, &component)| self.index.owner(component) == Some(app));
            pre.forbid(
                runs.map(|(instance, _)| Why::Runs(app, instance)),
                ErrorCode::AppIsRunning,
            );
        }
    }

    /// The app goes, with its resources, grants and definitions, permanent delegations to it and
    /// all delegations on its providers. The policy says whether its instances, its intents and
    /// others' grants of its definitions go too.
    pub(super) fn post_uninstall(&self, app: AppId, post: &mut Post<'_>) {
        let (old, new) = (self.state(), post.after);
        post.part(
            Part::Apps,
            (old.apps.iter().filter(|&&other| other != app)).eq(&new.apps),
        );
        post.part(
            Part::Manifests,
            removes(&old.manifests, &new.manifests, app),
        );
        post.part(Part::Certs, removes(&old.certs, &new.certs, app));
        post.part(Part::DefPerms, removes(&old.def_perms, &new.def_perms, app));
        post.part(
            Part::GrantedGroups,
            removes(&old.granted_groups, &new.granted_groups, app),
        );
        let resources = same_outside(&old.res_cont, &new.res_cont, |key| key.0, app);
        post.part(Part::ResCont, matches!(resources, Some([])));

        if self.policy.grants_outlive_definitions {
            post.part(Part::Perms, removes(&old.perms, &new.perms, app));
        } else {
            let stays = |name: PermId| self.definer(name) != Some(app);
            let perms = pointwise(&old.perms, &new.perms, |holder, was, is| match (was, is) {
                (Some(was), Some(is)) if holder != app => {
                    exactly(is, was.iter(), |name| was.contains(name) && stays(name))
                }
                _ => holder == app && is.is_none(),
            });
            post.part(Part::Perms, perms);
        }
        if self.policy.stored_grants {
            post.part(
                Part::InstallTime,
                removes(&old.install_time, &new.install_time, app),
            );
        }
        if self.policy.records_sender_app {
            let intents = drops(&old.sent_intents, &new.sent_intents, |_, sent| {
                sent.app == Some(app)
            });
            post.part(Part::SentIntents, intents);
        }

        let stops = |instance| self.policy.uninstall_stops && self.app_of(instance) == Some(app);
        post.part(
            Part::Running,
            drops(&old.running, &new.running, |instance, _| stops(instance)),
        );
        let permanent = drops(&old.del_p_perms, &new.del_p_perms, |(to, on, _), _| {
            to == app || self.is_provider_of(app, on)
        });
        post.part(Part::DelPPerms, permanent);
        let temporary = drops(&old.del_t_perms, &new.del_t_perms, |(to, on, _), _| {
            stops(to) || self.is_provider_of(app, on)
        });
        post.part(Part::DelTPerms, temporary);
    }

    /// The conditions on an arriving manifest. What the `replaced` app has is not in its way.
    fn manifest_fits(&self, package: &Package, replaced: Option<AppId>, pre: &mut Pre<'_>) {
        let manifest: &Manifest = &package.manifest;
        let mut components = manifest.components.iter().map(|component| component.name);
        let mut declared = manifest.defines.iter().map(|permission| permission.name);
        let in_the_way = |owner: AppId| Some(owner) != replaced;
        let present = |component: CmpId| self.index.owner(component).is_some_and(in_the_way);

        // has_duplicates_cmp, hasDuplicates_perm
        pre.forbid(
            repeated(components.clone()).map(Why::ComponentTwice),
            ErrorCode::DuplicatedCmpId,
        );
        pre.forbid(
            repeated(declared.clone()).map(Why::DeclaredTwice),
            ErrorCode::DuplicatedPermId,
        );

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

        // cmpDeclareIntentFilterCorrectly
        let faulty =
            |f: &Filter| f.actions.is_empty() && !(f.data.is_empty() && f.categories.is_empty());
        let faulty = manifest
            .components
            .iter()
            .find(|c| c.filters.iter().any(faulty));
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

    /// The app has the package's manifest and certificate, and defines the declared names that
    /// are free. It has the listed resources, with the value that they had or else `""`.
    fn package_arrives(&self, package: &Package, post: &mut Post<'_>) {
        let (old, new, app) = (self.state(), post.after, package.app);
        // addManifest, addCert
        post.part(
            Part::Manifests,
            sets(&old.manifests, &new.manifests, app, |m| {
                *m == package.manifest
            }),
        );
        post.part(
            Part::Certs,
            sets(&old.certs, &new.certs, app, |&c| c == package.cert),
        );

        // addDefPerms
        let declared = package
            .manifest
            .defines
            .iter()
            .map(|permission| permission.name);
        let defined = |names: &Set<PermId>| {
            exactly(names, declared, |name| {
                self.brought_by(package, name).is_some()
            })
        };
        post.part(
            Part::DefPerms,
            sets(&old.def_perms, &new.def_perms, app, defined),
        );

        // addRes
        let listed = package.resources.iter().map(|resource| {
            let key = (app, resource);
            (key, old.res_cont.get(key).copied().unwrap_or(Value::EMPTY))
        });
        let resources = same_outside(&old.res_cont, &new.res_cont, |key| key.0, app);
        post.part(
            Part::ResCont,
            resources.is_some_and(|own| own.iter().copied().eq(listed)),
        );
    }

    /// The app that defines a name. Its definition of a platform name is ignored.
    pub(crate) fn definer(&self, name: PermId) -> Option<AppId> {
        let app = self.index.definitions.get(name)?.app;
        (!self.device.platform.permissions.contains_key(name)).then_some(app)
    }

    fn is_provider_of(&self, app: AppId, provider: CmpId) -> bool {
        (self.index.provider(provider)).is_some_and(|(owned, _)| owned.app == app)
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
