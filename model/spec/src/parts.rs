//! Sets of the state's parts, and the comparison that finds which of them a step changed.

use permfuzz_types::{Part, State};

// A part that `differing` left out could change unseen.
const _: () = assert!(Part::ALL.len() == 13, "compare the new part");

/// A set of parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parts(u16);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self::of(Part::ALL);
    /// The parts that say which apps are present and what they declare.
    pub const PACKAGES: Self = Self::of(&[
        Part::Apps,
        Part::Manifests,
        Part::Certs,
        Part::DefPerms,
        Part::SystemImage,
    ]);

    pub const fn of(mut parts: &[Part]) -> Self {
        let mut set = Self::NONE;
        while let [part, rest @ ..] = parts {
            (set, parts) = (set.with(*part), rest);
        }
        set
    }

    /// The parts in which two states differ.
    pub fn differing(a: &State, b: &State) -> Self {
        Self::NONE
            .with_if(Part::Apps, a.apps != b.apps)
            .with_if(Part::GrantedGroups, a.granted_groups != b.granted_groups)
            .with_if(Part::Perms, a.perms != b.perms)
            .with_if(Part::Running, a.running != b.running)
            .with_if(Part::DelPPerms, a.del_p_perms != b.del_p_perms)
            .with_if(Part::DelTPerms, a.del_t_perms != b.del_t_perms)
            .with_if(Part::ResCont, a.res_cont != b.res_cont)
            .with_if(Part::SentIntents, a.sent_intents != b.sent_intents)
            .with_if(Part::Manifests, a.manifests != b.manifests)
            .with_if(Part::Certs, a.certs != b.certs)
            .with_if(Part::DefPerms, a.def_perms != b.def_perms)
            .with_if(Part::SystemImage, a.system_image != b.system_image)
            .with_if(Part::InstallTime, a.install_time != b.install_time)
    }

    pub const fn with(self, part: Part) -> Self {
        self.with_if(part, true)
    }

    pub const fn with_if(self, part: Part, wanted: bool) -> Self {
        Self(self.0 | (wanted as u16) << part as u16)
    }

    pub const fn without(self, part: Part) -> Self {
        Self(self.0 & !(1 << part as u16))
    }

    pub const fn contains(self, part: Part) -> bool {
        self.0 >> part as u16 & 1 == 1
    }

    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The first part, in the paper's order.
    pub fn first(self) -> Option<Part> {
        Part::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    pub fn iter(mut self) -> impl Iterator<Item = Part> {
        std::iter::from_fn(move || {
            let part = self.first()?;
            self.0 &= self.0 - 1;
            Some(part)
        })
    }
}
