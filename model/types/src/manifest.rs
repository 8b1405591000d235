//! Manifests and their components.

use crate::{
    Authority, Cert, CmpId, Filter, GroupId, Guard, Map, Names, PermId, Permission, ResId, Set, Uri,
};

spelled! {
    /// The four kinds of component.
    #[non_exhaustive]
    ComponentKind {
        Activity = "activity",
        Service = "service",
        Receiver = "receiver",
        Provider = "provider",
    }
}

/// What an app declares.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Manifest {
    /// Its components, in manifest order.
    pub components: Vec<Component>,
    /// The oldest SDK level that it runs on.
    pub min_sdk: Option<u64>,
    /// The SDK level that it was written for.
    pub target_sdk: Option<u64>,
    /// The permissions that it asks for.
    pub uses: Set<PermId>,
    /// The permissions that it declares, kept sorted. A name may repeat, for `install` to judge.
    pub defines: Vec<Permission>,
    /// The guard for components that have none.
    pub guard: Option<Guard>,
    /// The permission groups that it declares (`android14`).
    pub groups: Set<GroupId>,
    /// The other signers that qualify for each of `defines` (`android14`).
    /// A permission that has none has no entry.
    pub known_certs: Map<PermId, Set<Cert>>,
    /// The names that are too long to ask for (`android14`). Only those of `uses` count.
    /// [`measure_names`](Self::measure_names) fills it in.
    pub overlong: Set<PermId>,
}

impl Manifest {
    /// The most UTF-16 units in a name that an app asks for (`android14`).
    pub const LONGEST_NAME: usize = 512;

    /// Sets `overlong`. Under rules with [`Feature::NameNormalisation`](crate::Feature), call it once
    /// `uses` is set.
    pub fn measure_names(&mut self, names: &Names) {
        let is_long = |&name: &PermId| {
            let text = names.text(name);
            text.len() > Self::LONGEST_NAME && text.encode_utf16().count() > Self::LONGEST_NAME
        };
        self.overlong = self.uses.iter().filter(is_long).collect();
    }
}

/// A component: the paper's `Comp`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Component {
    /// Its name.
    pub name: CmpId,
    /// Its kind.
    pub kind: ComponentKind,
    /// The `exported` attribute, if given.
    pub exported: Option<bool>,
    /// Its own guard.
    pub guard: Option<Guard>,
    /// The activity that this one is an alias of (`android6`).
    pub alias_of: Option<CmpId>,
    /// Its intent filters: a set, kept sorted. A provider has none.
    pub filters: Vec<Filter>,
    /// What only a provider has; present exactly when `kind` is `Provider`.
    pub provider: Option<Box<Provider>>,
}

impl Component {
    /// A component with no attributes.
    pub fn new(name: CmpId, kind: ComponentKind) -> Self {
        Self {
            name,
            kind,
            exported: None,
            guard: None,
            alias_of: None,
            filters: Vec::new(),
            provider: (kind == ComponentKind::Provider).then(Box::default),
        }
    }
}

/// The attributes of a content provider: the paper's `ContProv`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Provider {
    /// The resource behind each URI.
    pub uris: Map<Uri, ResId>,
    /// The guard for reading.
    pub read_guard: Option<Guard>,
    /// The guard for writing.
    pub write_guard: Option<Guard>,
    /// Every URI may be delegated, unless `grant_uris` lists some.
    pub grant_all: bool,
    /// The URIs that may be delegated.
    pub grant_uris: Set<Uri>,
    /// Its authorities (`android6`).
    pub authorities: Set<Authority>,
    /// Guards on some of its URIs: a set, kept sorted (`android6`).
    pub path_guards: Vec<PathGuard>,
    /// For each of `uris` that lies below others of them, those others (`android6`).
    /// Two spellings of one path, such as `/doc` and `/doc/`, each lie below the other.
    pub above: Map<Uri, Set<Uri>>,
    /// `forceUriPermissions`: only its own app may delegate without a delegation (`android14`).
    pub force_grants: bool,
}

/// A `<path-permission>`, with the URIs that its pattern matches (`android6`).
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct PathGuard {
    /// The URIs that it is about.
    pub uris: Set<Uri>,
    /// The guard for reading them.
    pub read_guard: Option<Guard>,
    /// The guard for writing them.
    pub write_guard: Option<Guard>,
}
