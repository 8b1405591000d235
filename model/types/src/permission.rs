//! Permissions, the guards that ask for them, and the platform that defines some.

use crate::{CallId, Cert, GroupId, IntentAction, Map, PermId, Set, Uri};

spelled! {
    /// A protection level.
    #[non_exhaustive]
    Level {
        Normal = "normal",
        Dangerous = "dangerous",
        Signature = "signature",
        SignatureOrSystem = "signature_or_system",
        /// No certificate qualifies by being the definer's (`android14`).
        Internal = "internal",
    }
}

spelled! {
    /// A protection flag of a signature permission, under `android6`.
    #[non_exhaustive]
    Flag {
        Privileged = "privileged",
        Preinstalled = "preinstalled",
        Pre23 = "pre23",
        Development = "development",
        Installer = "installer",
        Verifier = "verifier",
        AppOp = "appop",
    }
}

/// A set of protection flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flags(u16);

impl Flags {
    /// Whether `flag` is set.
    #[inline]
    pub fn contains(self, flag: Flag) -> bool {
        self.0 >> flag as u16 & 1 == 1
    }

    /// The flags that are set.
    pub fn iter(self) -> impl Iterator<Item = Flag> {
        Flag::ALL
            .iter()
            .copied()
            .filter(move |&flag| self.contains(flag))
    }
}

impl FromIterator<Flag> for Flags {
    fn from_iter<I: IntoIterator<Item = Flag>>(flags: I) -> Self {
        Self(
            flags
                .into_iter()
                .fold(0, |bits, flag| bits | 1 << flag as u16),
        )
    }
}

/// The definition of a permission: the paper's `Perm`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Permission {
    /// Its name.
    pub name: PermId,
    /// Its protection level.
    pub level: Level,
    /// The group that it belongs to.
    pub group: Option<GroupId>,
    /// Its protection flags (`android6`).
    pub flags: Flags,
}

impl Permission {
    /// A permission without flags.
    pub fn new(name: PermId, level: Level, group: Option<GroupId>) -> Self {
        Self {
            name,
            level,
            group,
            flags: Flags::default(),
        }
    }
}

/// The level and group that a pinned guard expects of the definition in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin {
    /// The level.
    pub level: Level,
    /// The group; none pins "ungrouped".
    pub group: Option<GroupId>,
}

/// A permission that something asks its users to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Guard {
    /// The permission's name.
    pub name: PermId,
    /// What the guard expects of its definition.
    pub pin: Option<Pin>,
}

impl From<PermId> for Guard {
    /// A guard by name alone.
    #[inline]
    fn from(name: PermId) -> Self {
        Self { name, pin: None }
    }
}

impl From<Permission> for Guard {
    /// A guard pinned to this definition.
    fn from(
        Permission {
            name, level, group, ..
        }: Permission,
    ) -> Self {
        Self {
            name,
            pin: Some(Pin { level, group }),
        }
    }
}

/// What the paper leaves as parameters. No action changes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Platform {
    /// The manufacturer's certificate, which under `android6` also signs the platform.
    pub manufacturer_cert: Cert,
    /// The platform's own permissions, each under its name.
    pub permissions: Map<PermId, Permission>,
    /// The permissions that each call needs. Nobody may make a call that is not listed.
    pub calls: Map<CallId, Set<PermId>>,
    /// The names that imply a request for others, in order (`android14`).
    pub splits: Vec<Split>,
    /// As [`Manifest::known_certs`](crate::Manifest::known_certs), for `permissions` (`android14`).
    pub known_certs: Map<PermId, Set<Cert>>,
    /// The actions that no app may broadcast (`android14`).
    pub protected_broadcasts: Set<IntentAction>,
    /// For each URI with a doubled slash in its path, the one without (`android14`).
    /// [`parse_uris`](Self::parse_uris) fills it in.
    pub reduced: Map<Uri, Uri>,
}

/// A split permission: an app that requests `from` also requests `to` (`android14`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Split {
    /// The older name.
    pub from: PermId,
    /// The name that was split from it.
    pub to: PermId,
    /// It applies only to apps that target less than this.
    pub below: Option<u64>,
}

impl Split {
    /// A split with these parts.
    pub fn new(from: PermId, to: PermId, below: Option<u64>) -> Self {
        Self { from, to, below }
    }
}

impl Platform {
    /// A platform with these permissions and no calls.
    pub fn new(manufacturer_cert: Cert, permissions: impl IntoIterator<Item = Permission>) -> Self {
        let permissions = permissions.into_iter().map(|p| (p.name, p)).collect();
        Self {
            manufacturer_cert,
            permissions,
            calls: Map::new(),
            splits: Vec::new(),
            known_certs: Map::new(),
            protected_broadcasts: Set::new(),
            reduced: Map::new(),
        }
    }
}
