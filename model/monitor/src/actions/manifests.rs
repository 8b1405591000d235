//! The conditions on a manifest that `install` and `update` share. They allocate only for huge ones.

use permfuzz_types::ErrorCode::{
    AuthorityAlreadyDefined, BadPermGroup, CmpAlreadyDefined, DuplicatedCmpId, DuplicatedPermId,
    FaultyIntentFilter, GroupAlreadyDefined, PermAlreadyDefined,
};
use permfuzz_types::{
    Authority, Component, ComponentKind, GroupId, Id, Manifest, Package, Permission, Provider,
    Response, Uri,
};
use rustc_hash::FxHashSet;

use super::require;
use crate::declared::target;
use crate::matching::is_faulty;
use crate::monitor::Monitor;

impl Monitor {
    /// The conditions on a manifest. What the app itself has on the device is no obstacle.
    pub(crate) fn check_manifest(&self, package: &Package) -> Response {
        let Manifest {
            components,
            defines,
            ..
        } = &*package.manifest;
        require(
            distinct(components.iter().map(|component| component.name)),
            DuplicatedCmpId,
        )?;
        // The declarations are sorted, so those of one name are neighbours.
        let tolerated = |pair: &[Permission]| self.policy.normalises_names && pair[0] == pair[1];
        require(
            distinct(defines.iter().map(|permission| permission.name))
                || (defines.is_sorted()
                    && (defines.windows(2))
                        .all(|pair| pair[0].name != pair[1].name || tolerated(pair))),
            DuplicatedPermId,
        )?;
        let taken = |name| {
            self.components
                .get(name)
                .is_some_and(|view| view.placed.owner != package.app)
        };
        require(
            !components.iter().any(|component| taken(component.name)),
            CmpAlreadyDefined,
        )?;
        let checks_groups = self.policy.group_owners && target(&package.manifest) >= 31;
        if checks_groups {
            let mut declared = package.manifest.groups.iter();
            require(
                declared.all(|group| self.may_declare(package, group)),
                GroupAlreadyDefined,
            )?;
        }
        require(
            !defines
                .iter()
                .any(|declared| self.clashes(package, declared)),
            PermAlreadyDefined,
        )?;
        if checks_groups {
            let mut joined = defines.iter().filter_map(|declared| declared.group);
            require(
                joined.all(|group| self.may_join(package, group)),
                BadPermGroup,
            )?;
        }
        let needs_actions = |component: &Component| {
            !(self.policy.filters_export && component.kind == ComponentKind::Service)
        };
        require(
            !those(components, |component| !component.filters.is_empty()).any(|component| {
                component.filters.iter().any(is_faulty) && needs_actions(component)
            }),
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
        signer.is_some_and(|signer| !(self.policy.dormant_definitions && signer == package.cert))
    }

    /// Whether a group is free, or its owner has the package's name or certificate.
    fn may_declare(&self, package: &Package, group: GroupId) -> bool {
        !self.has_owner(group)
            || self.group_owners.get(group) == Some(&package.app)
            || self.owner_cert(group) == Some(package.cert)
    }

    /// Whether the package may put a permission in a group.
    fn may_join(&self, package: &Package, group: GroupId) -> bool {
        package.manifest.groups.contains(group)
            || self.platform_groups.contains(group)
            || self.owner_cert(group) == Some(package.cert)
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
        let (mut seen_authorities, mut seen_uris) = (Seen::new(), Seen::new());
        providers(own).all(|provider| {
            let authority_clashes = |claim| {
                seen_authorities.repeats(claim, || authorities(own)) || authority_taken(claim)
            };
            let uri_clashes = |claim| seen_uris.repeats(claim, || uris(own)) || uri_taken(claim);
            !provider.authorities.iter().any(authority_clashes)
                && !provider.uris.keys().any(uri_clashes)
        })
    }
}

/// The components that pass a cheap `test`. They are marked a word at a time, since a branch on
/// each would be guessed wrong so often that it would cost more than the conditions do.
#[inline]
fn those(
    components: &[Component],
    test: impl Fn(&Component) -> bool + Copy,
) -> impl Iterator<Item = &Component> {
    components
        .chunks(u64::BITS as usize)
        .flat_map(move |chunk| {
            let mark = |marks: u64, component| marks * 2 + u64::from(test(component));
            let mut marks = chunk.iter().rfold(0, mark);
            std::iter::from_fn(move || {
                let component = chunk.get(marks.trailing_zeros() as usize)?;
                marks &= marks - 1;
                Some(component)
            })
        })
}

fn providers(manifest: &Manifest) -> impl Iterator<Item = &Provider> {
    those(&manifest.components, |component| {
        component.provider.is_some()
    })
    .filter_map(|component| component.provider.as_deref())
}

fn authorities(manifest: &Manifest) -> impl Iterator<Item = Authority> {
    providers(manifest).flat_map(|provider| provider.authorities.iter())
}

fn uris(manifest: &Manifest) -> impl Iterator<Item = Uri> {
    providers(manifest).flat_map(|provider| provider.uris.keys())
}

/// Whether no name is repeated.
fn distinct<N: Id>(names: impl Iterator<Item = N> + Clone) -> bool {
    let mut seen = Seen::new();
    !names
        .clone()
        .any(|name| seen.repeats(name, || names.clone()))
}

/// The names of a list so far. One is compared with the earlier ones only if one of those had the
/// same lowest byte.
struct Seen {
    bytes: [bool; Self::SIZE],
    count: usize,
    /// All the names, once there are so many that most bytes are taken.
    many: FxHashSet<usize>,
}

impl Seen {
    const SIZE: usize = 256;

    fn new() -> Self {
        Self {
            bytes: [false; Self::SIZE],
            count: 0,
            many: FxHashSet::default(),
        }
    }

    /// Takes the next name of `list`, and says whether it came before.
    #[inline]
    fn repeats<N: Id, I: Iterator<Item = N>>(&mut self, name: N, list: impl Fn() -> I) -> bool {
        let earlier = self.count;
        self.count += 1;
        if earlier >= Self::SIZE {
            return self.repeats_among_many(name, list);
        }
        let suspect = std::mem::replace(&mut self.bytes[usize::from(name.index() as u8)], true);
        suspect && list().take(earlier).any(|other| other == name)
    }

    #[cold]
    fn repeats_among_many<N: Id, I: Iterator<Item = N>>(
        &mut self,
        name: N,
        list: impl Fn() -> I,
    ) -> bool {
        if self.many.is_empty() {
            self.many.extend(list().take(Self::SIZE).map(N::index));
        }
        !self.many.insert(name.index())
    }
}
