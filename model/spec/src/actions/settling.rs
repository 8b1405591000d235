//! Which grants the apps have once a package has arrived, where grants are stored.

use permfuzz_types::{
    AppId, Cert, Flag, Level, Manifest, Map, Package, Part, PermId, Permission, Set,
};

use super::Post;
use crate::Spec;
use crate::index::Origin;
use crate::questions::{Grant, legacy, requested, requests};
use crate::relation::{exactly, pointwise};

/// An app whose grant of one name is being settled.
struct Candidate<'a> {
    origin: Origin,
    cert: Cert,
    manifest: &'a Manifest,
    /// The grant that it had.
    had: Option<Grant>,
}

impl Spec {
    /// `AppsPerms` has every grant that settling gives, and `InstallTime` the install-time ones.
    pub(super) fn grants_are_settled(&self, package: &Package, post: &mut Post<'_>) {
        let (old, new) = (self.state(), post.after);
        let same_apps = (new.perms.keys().filter(|&app| app != package.app))
            .eq(old.perms.keys().filter(|&app| app != package.app));
        let all = same_apps
            && new.perms.contains_key(package.app)
            && self.holds_settled(package, &old.perms, &new.perms, |_| true);
        post.part(Part::Perms, all);

        let install_time = |grant: Grant| grant == Grant::InstallTime;
        let (was, is) = (&old.install_time, &new.install_time);
        let no_empty_entry = is
            .iter()
            .all(|(app, names)| !names.is_empty() || was.get(app).is_some_and(Set::is_empty));
        let settled = no_empty_entry && self.holds_settled(package, was, is, install_time);
        post.part(Part::InstallTime, settled);
    }

    /// For each app, `new` has exactly the settled grants that are `wanted`, as `old` had those
    /// from before. No entry is no grant.
    fn holds_settled(
        &self,
        package: &Package,
        old: &Map<AppId, Set<PermId>>,
        new: &Map<AppId, Set<PermId>>,
        wanted: impl Fn(Grant) -> bool,
    ) -> bool {
        let none: Set<PermId> = Set::new();
        let own = exactly(
            new.get(package.app).unwrap_or(&none),
            requested(&self.policy, &package.manifest),
            |name| self.own_grant(package, name).is_some_and(&wanted),
        );

        // Another app's grants can change only if it requests a name that the package declares.
        let declared = || {
            package
                .manifest
                .defines
                .iter()
                .map(|permission| permission.name)
        };
        let concerned = |app: AppId| declared().any(|name| self.requests(app, name));
        let others = self.state().perms.keys().filter(|&app| app != package.app);
        let settled = others.filter(|&app| concerned(app)).all(|app| {
            exactly(
                new.get(app).unwrap_or(&none),
                old.get(app).unwrap_or(&none).iter().chain(declared()),
                |name| self.others_grant(package, app, name).is_some_and(&wanted),
            )
        });
        own && settled
            && pointwise(old, new, |app, was, is| {
                was == is || app == package.app || concerned(app)
            })
    }

    /// The definition that the package's app has of `name` once it has arrived: the declared one,
    /// unless the platform or another app defines the name.
    pub(super) fn brought_by(&self, package: &Package, name: PermId) -> Option<Permission> {
        let declared = package.manifest.defines.iter().find(|p| p.name == name)?;
        let free = !self.device.platform.permissions.contains_key(name)
            && self
                .definer(name)
                .is_none_or(|definer| definer == package.app);
        free.then_some(*declared)
    }

    /// The arriving app's grant of a name. It has none of one that it does not request, or that
    /// has no definition in force once its own have taken effect.
    fn own_grant(&self, package: &Package, name: PermId) -> Option<Grant> {
        if !requests(&self.policy, &package.manifest, name) {
            return None;
        }
        let (signer, permission) = match self.definition(name) {
            Some((None, permission)) => (None, permission),
            Some((Some(app), permission)) if app != package.app => (self.cert(app), permission),
            _ => (Some(package.cert), self.brought_by(package, name)?),
        };
        let app = Candidate {
            origin: Origin::User,
            cert: package.cert,
            manifest: &package.manifest,
            had: self.grant_of(package.app, name),
        };
        match permission.level {
            Level::Normal => Some(Grant::InstallTime),
            Level::Dangerous if legacy(app.manifest) => Some(Grant::InstallTime),
            Level::Dangerous => app.had.and(Some(Grant::Runtime)),
            _ => (self.qualifies(&app, permission, signer)).then_some(Grant::InstallTime),
        }
    }

    /// Another app's grant of a name. It is as it was, unless that app requests the name and the
    /// arriving one now defines it.
    fn others_grant(&self, package: &Package, other: AppId, name: PermId) -> Option<Grant> {
        let had = self.grant_of(other, name);
        let brought = self.brought_by(package, name);
        let Some(permission) = brought.filter(|_| self.requests(other, name)) else {
            return had;
        };
        let app = self.app(other)?;
        let app = Candidate {
            origin: app.origin,
            cert: app.cert,
            manifest: &app.manifest,
            had,
        };
        let system = app.origin != Origin::User;
        match permission.level {
            Level::Normal if system => Some(Grant::InstallTime),
            Level::Normal => had,
            Level::Dangerous if legacy(app.manifest) => {
                had.or(system.then_some(Grant::InstallTime))
            }
            Level::Dangerous => had.and(Some(Grant::Runtime)),
            _ if self.qualifies(&app, permission, Some(package.cert)) => Some(Grant::InstallTime),
            _ => had.filter(|&grant| grant == Grant::Runtime),
        }
    }

    /// The app is signed like the definer (`signer`) or by the manufacturer, or a flag of the
    /// signature permission lets it in.
    fn qualifies(&self, app: &Candidate<'_>, permission: Permission, signer: Option<Cert>) -> bool {
        let flag = |flag: Flag| permission.flags.contains(flag);
        let privileged = flag(Flag::Privileged) || permission.level == Level::SignatureOrSystem;
        Some(app.cert) == signer
            || app.cert == self.device.platform.manufacturer_cert
            || privileged && app.origin == Origin::PrivilegedSystem
            || flag(Flag::Preinstalled) && app.origin != Origin::User
            || flag(Flag::Pre23) && legacy(app.manifest)
            || flag(Flag::Development) && app.had == Some(Grant::InstallTime)
    }
}
