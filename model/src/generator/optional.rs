//! The features that a monitor may lack, and that a world can therefore do without.

use std::sync::Arc;

use permfuzz_types::exhaustive::ActionKind as Each;
use permfuzz_types::{ActionKind, ErrorCode, Feature, Package, Set};

macro_rules! optional {
    ($($variant:ident = $name:literal: $about:literal,)*) => {
        /// A feature that generated cases can do [`without`](super::World::without).
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Optional {
            $(#[doc = $about] $variant,)*
        }

        impl Optional {
            /// Every feature.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// What it is.
            pub fn about(self) -> &'static str {
                [$($about),*][self as usize]
            }
        }
    };
}

optional! {
    Components = "components": "Components of any kind, with their instances, intents, guards, resources and calls",
    Providers = "providers": "Content providers, and so resources and delegations",
    SystemApps = "system-apps": "System apps",
    SpecialNames = "special-names": "The names that Android singles out and the rules do not",
    Flags = "flags": "Protection flags, and privileged apps",
    KnownCerts = "known-certs": "Known certificates, and the level internal",
    Splits = "splits": "Split permissions",
    Aliases = "aliases": "Aliases of activities",
    PathGuards = "path-guards": "Guards on some URIs of a provider",
    ForceGrants = "force-grants": "Providers that insist on delegations",
    Prefixes = "prefixes": "Delegations of a URI and all below it",
    ProtectedBroadcasts = "protected-broadcasts": "Actions that no app may broadcast",
}

impl Optional {
    /// Whether `feature` goes with it.
    pub(super) fn has_feature(self, feature: Feature) -> bool {
        use Feature::*;
        match self {
            Self::Components => matches!(feature, Aliases | ProtectedBroadcasts),
            Self::Providers => matches!(feature, PathGuards | ForceGrants | Prefixes),
            Self::SystemApps | Self::SpecialNames => false,
            Self::Flags => feature == Flags,
            Self::KnownCerts => feature == KnownCerts,
            Self::Splits => feature == Splits,
            Self::Aliases => feature == Aliases,
            Self::PathGuards => feature == PathGuards,
            Self::ForceGrants => feature == ForceGrants,
            Self::Prefixes => feature == Prefixes,
            Self::ProtectedBroadcasts => feature == ProtectedBroadcasts,
        }
    }

    /// The one that an action is about.
    pub(super) fn of_action(kind: ActionKind) -> Option<Self> {
        use Each::*;
        match kind.exhaustive() {
            Install | Update | Uninstall | HasPermission | RequestPermission => None,
            Grant | Revoke | GrantPermGroup | RevokePermGroup => None,
            Read | Write | GrantP | RevokeDel => Some(Self::Providers),
            StartActivity | StartActivityForResult | StartService => Some(Self::Components),
            SendBroadcast | SendOrderedBroadcast | SendStickyBroadcast => Some(Self::Components),
            ResolveIntent | ReceiveIntent | Launch | Stop | Call => Some(Self::Components),
        }
    }

    /// The one that a refusal takes, beyond that of its action.
    pub(super) fn of_code(code: ErrorCode) -> Option<Self> {
        use ErrorCode::*;
        match code {
            DuplicatedCmpId | CmpAlreadyDefined | FaultyIntentFilter => Some(Self::Components),
            MissingExported | AppIsRunning => Some(Self::Components),
            AuthorityAlreadyDefined | NoCproviderFits | CmpIsCprovider => Some(Self::Providers),
            ProtectedBroadcast => Some(Self::ProtectedBroadcasts),
            _ => None,
        }
    }
}

impl super::World {
    /// Takes out of `package` the components that this world does without.
    pub(super) fn trim(&self, mut package: Package) -> Package {
        if self.lacks(Optional::Providers) {
            let manifest = Arc::make_mut(&mut package.manifest);
            manifest.components.retain(|it| it.provider.is_none());
            package.resources = Set::new();
            if self.lacks(Optional::Components) {
                (manifest.components, manifest.guard) = (Vec::new(), None);
            }
        }
        package
    }
}
