//! What `install` and `update` make of a package: its manifest, definitions, groups and resources.

use permfuzz_types::{
    Cert, GroupId, Level, Manifest, Map, NameFlag, Package, Part, PermId, Permission, Set, Value,
};

use super::Post;
use super::settling::Settling;
use crate::Spec;
use crate::policy::Grants;
use crate::questions::requested_by;
use crate::relation::{drops, exactly, pointwise, same_outside, sets};

/// A package, in the state that it arrives in.
pub(super) struct Arrival<'a> {
    spec: &'a Spec,
    pub package: &'a Package,
    pub requested: Set<PermId>,
    /// Its declarations, as the device stores them.
    pub declared: Map<PermId, Permission>,
    /// The names of those that are dropped or stored with another level.
    altered: Set<PermId>,
}

impl Spec {
    /// What `install` and `update` have in common. The app has the package's certificate and
    /// manifest, and defines the declared names that are free. It has the listed resources, with
    /// the value that they had or else `""`. It has no grants, unless grants are settled.
    pub(super) fn package_arrives(&self, package: &Package, post: &mut Post<'_>) {
        let (old, new, app) = (self.state(), post.after, package.app);
        let arrival = Arrival::new(self, package);
        // addManifest, addCert
        let stored = sets(&old.manifests, &new.manifests, app, |manifest| {
            arrival.altered.is_empty() && *manifest == package.manifest
                || self.policy.grants == Grants::OneKind && arrival.is_altered_to(manifest)
        });
        post.part(Part::Manifests, stored);
        let signed = sets(&old.certs, &new.certs, app, |&cert| cert == package.cert);
        post.part(Part::Certs, signed);

        // addDefPerms
        let defined = sets(&old.def_perms, &new.def_perms, app, |names| {
            exactly(names, arrival.declared.keys(), |name| {
                arrival.brings(name).is_some()
            })
        });
        post.part(Part::DefPerms, defined);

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

        if self.policy.group_owners {
            arrival.groups_are_taken(post);
        }
        match self.policy.grants {
            // initializePermLists
            Grants::Derived => post.part(
                Part::Perms,
                sets(&old.perms, &new.perms, self.holder_of(app), Set::is_empty),
            ),
            Grants::TwoKinds => self.both_kinds_are_settled(&arrival, post),
            Grants::OneKind => Settling::arriving(self, &arrival).relates(post),
        }
    }

    /// A declaration as it is stored. Android 14 drops one of a platform name, unless the
    /// manufacturer signed it, and lets no name turn dangerous: such a declaration takes the level
    /// and flags in force.
    fn stored(&self, cert: Cert, mut declared: Permission) -> Option<Permission> {
        if self.policy.grants != Grants::OneKind {
            return Some(declared);
        }
        match self.definition(declared.name) {
            Some((None, _)) if cert != self.device.platform.manufacturer_cert => return None,
            Some((_, is)) if declared.level == Level::Dangerous && is.level != Level::Dangerous => {
                (declared.level, declared.flags) = (is.level, is.flags);
            }
            _ => {}
        }
        Some(declared)
    }
}

/// Sorted declarations, without the repeats.
fn once(declarations: &[Permission]) -> impl Iterator<Item = &Permission> + Clone {
    declarations.chunk_by(|a, b| a == b).map(|alike| &alike[0])
}

impl<'a> Arrival<'a> {
    fn new(spec: &'a Spec, package: &'a Package) -> Self {
        let given = once(&package.manifest.defines);
        let stored = |given: &Permission| spec.stored(package.cert, *given);
        let altered = given.clone().filter(|&p| stored(p).as_ref() != Some(p));
        Self {
            spec,
            package,
            requested: requested_by(spec.policy, &spec.device.platform, &package.manifest),
            declared: given.filter_map(stored).map(|p| (p.name, p)).collect(),
            altered: altered.map(|p| p.name).collect(),
        }
    }

    /// The definition that the app has of `name` once it has arrived: the declared one, unless the
    /// platform or another app defines the name.
    pub fn brings(&self, name: PermId) -> Option<Permission> {
        let declared = *self.declared.get(name)?;
        let free = !self.spec.device.platform.permissions.contains_key(name)
            && (self.spec.definer(name)).is_none_or(|definer| definer == self.package.app);
        free.then_some(declared)
    }

    /// The known certificates of a declaration. An altered one has none.
    pub fn known_certs(&self, name: PermId) -> Option<&'a Set<Cert>> {
        let counts = self.spec.policy.grants == Grants::OneKind && !self.altered.contains(name);
        (self.package.manifest.known_certs.get(name)).filter(|_| counts)
    }

    /// The dangerous declarations of an update that are in a group with an owner, unless the old
    /// version declared them in that group and they were not loose.
    pub fn regrouped(&self) -> Set<PermId> {
        let app = self.package.app;
        let Some(old) = self.spec.manifest(app) else {
            return Set::new();
        };
        let in_place: Set<PermId> = (old.defines.iter())
            .filter(|was| (self.declared.get(was.name)).is_some_and(|is| is.group == was.group))
            .map(|was| was.name)
            .filter(|&name| !self.spec.state().has_flag(app, name, NameFlag::Loose))
            .collect();
        (self.declared.values())
            .filter(|is| is.level == Level::Dangerous && !in_place.contains(is.name))
            .filter(|is| is.group.is_some_and(|group| self.has_owner(group)))
            .map(|is| is.name)
            .collect()
    }

    /// `stored` is the package's manifest, but for the altered declarations. It may have a repeated
    /// one only once.
    fn is_altered_to(&self, stored: &Manifest) -> bool {
        let given: &Manifest = &self.package.manifest;
        let mut rest: Manifest = stored.clone();
        rest.defines.clone_from(&given.defines);
        rest.known_certs.clone_from(&given.known_certs);
        let declared = once(&given.defines).filter_map(|p| self.declared.get(p.name));
        rest == *given
            && declared.eq(once(&stored.defines))
            && drops(&given.known_certs, &stored.known_certs, |name, _| {
                self.altered.contains(name)
            })
    }

    /// The app owns its declared groups that had no owner. Its declarations whose group still has
    /// none are loose.
    fn groups_are_taken(&self, post: &mut Post<'_>) {
        let (old, new, app) = (self.spec.state(), post.after, self.package.app);
        let groups = &self.package.manifest.groups;
        let takes = |group| groups.contains(group) && self.spec.group_owner(group).is_none();
        let owned =
            |group, was: Option<&_>, is: Option<&_>| is == was.or(takes(group).then_some(&app));
        let owners = pointwise(&old.group_owners, &new.group_owners, owned)
            && (groups.iter()).all(|group| !takes(group) || new.group_owners.contains_key(group));
        post.part(Part::GroupOwners, owners);

        let is_loose = |name: PermId| {
            (self.declared.get(name).and_then(|p| p.group)).is_some_and(|g| !self.has_owner(g))
        };
        let loose = match same_outside(&old.loose, &new.loose, |app| app, app) {
            Some([]) => !self.declared.keys().any(is_loose),
            Some([(_, is)]) => !is.is_empty() && exactly(is, self.declared.keys(), is_loose),
            _ => false,
        };
        post.part(Part::Loose, loose);
    }

    /// Whether a group has an owner once the app has taken its own.
    fn has_owner(&self, group: GroupId) -> bool {
        self.package.manifest.groups.contains(group) || self.spec.group_owner(group).is_some()
    }
}
