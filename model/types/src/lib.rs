//! The plain data that the monitor and the spec share: names, manifests, states and actions.
//!
//! Nothing here decides anything. Whether a component is exported, or an app holds a permission,
//! is answered once by the monitor and once by the spec, so that each can test the other.
//! All that they share beyond that is what the texts of names say and their ids do not:
//! [`Provider::parse_uris`], [`Platform::parse_uris`] and [`Manifest::measure_names`].

/// Declares an enum whose variants have a spelling in scenario files. With `as Copy`, it also declares
/// a copy for the module `exhaustive`.
macro_rules! spelled {
    ($(#[$meta:meta])* $name:ident as $copy:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        spelled! { $(#[$meta])* $name { $($(#[$doc])* $variant = $text,)* } }

        #[doc(hidden)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $copy { $($variant,)* }

        impl $name {
            #[doc(hidden)]
            #[inline]
            pub const fn exhaustive(self) -> $copy {
                match self { $(Self::$variant => $copy::$variant,)* }
            }
        }
    };
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", $text, "`.")] $(#[$doc])* $variant,)*
        }

        impl $name {
            /// Every value, in order of declaration.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The spelling in scenario files.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            /// The value with this spelling.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|value| value.name() == name)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

mod action;
#[doc(hidden)]
pub mod exhaustive;
mod id;
mod ids;
mod intent;
mod manifest;
mod map;
mod name_flag;
mod names;
mod outcome;
mod permission;
mod rules;
mod scenario;
mod set;
mod state;
mod uri;

pub use action::{Action, ActionKind, Answer, Package, Sending};
pub use id::{
    AppId, Authority, CallId, Category, Cert, CmpId, GroupId, Id, Instance, IntentAction, IntentId,
    Mime, PermId, ResId, Uri, Value,
};
pub use intent::{Access, Data, Filter, Intent, IntentKind, Scheme};
pub use manifest::{Component, ComponentKind, Manifest, PathGuard, Provider};
pub use map::Map;
pub use name_flag::NameFlag;
pub use names::{Escaped, Names};
pub use outcome::{ErrorCode, Outcome, Response, Returned};
pub use permission::{Flag, Flags, Guard, Level, Permission, Pin, Platform, Split};
pub use rules::{Feature, Rules};
pub use scenario::{Device, Scenario, Step};
pub use set::Set;
pub use state::{Part, Sent, State, SystemApp};
