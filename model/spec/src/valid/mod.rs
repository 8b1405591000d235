//! `valid_state`: the paper's Appendix A.
//!
//! A state is always checked as a change to a valid one, which for a first state is the empty
//! state. Only the conditions that read a changed part are evaluated.

mod android;
mod checks;
mod condition;

use permfuzz_types::{
    AppId, CmpId, Device, GroupId, Instance, IntentId, Part, PermId, ResId, State, Uri,
};

use self::checks::Subject;
pub use self::condition::Condition;
pub(crate) use self::condition::Conditions;
use crate::index::Index;
use crate::parts::Parts;
use crate::policy::Policy;
use crate::questions::requested_by;
use crate::refusal::Claim;

/// A broken condition of `valid_state`, and what breaks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invalid {
    /// The condition.
    pub condition: Condition,
    pub(crate) culprit: Culprit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    ComponentTwice(AppId, CmpId),
    SharedComponent(CmpId, AppId, AppId),
    RunningProvider(Instance, CmpId),
    DelegateStopped(Instance, Uri),
    ProviderAbsent(Instance, CmpId),
    ComponentAbsent(Instance, CmpId),
    OwnerAbsent(AppId, ResId),
    MissingEntry(Part, AppId),
    ExtraEntry(Part, AppId),
    AppTwice(AppId),
    DefinedTwice(PermId, AppId, AppId),
    RepeatedKey(Part, Key),
    UndefinedGrant(AppId, PermId),
    IntentTwice(IntentId),
    HasGroups(AppId),
    UnrequestedGrant(AppId, PermId),
    InstallTimeOnly(AppId, PermId),
    Undeclared(AppId, PermId),
    PlatformName(AppId, PermId),
    SharedClaim(Claim, CmpId, CmpId),
    Unserved(CmpId, Uri),
    DelegateAbsent(AppId, Uri),
    SenderAbsent(IntentId, Option<AppId>),
    Unused(Part),
    LegacyUserApp(AppId),
    UnfoundedMark(AppId, PermId),
    UnfoundedLoose(AppId, PermId),
    PlatformGroup(AppId, GroupId),
    Ownerless(AppId, GroupId),
}

/// The key of any of the state's maps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    App(AppId),
    Group(GroupId),
    Instance(Instance),
    Permanent((AppId, CmpId, Uri)),
    Temporary((Instance, CmpId, Uri)),
    Resource((AppId, ResId)),
}

/// The conditions without which "the manifest of a present app" means nothing. They come first.
const SHAPE: [Condition; 3] = [
    Condition::DistinctApps,
    Condition::FunctionalMaps,
    Condition::UserAppDomains,
];

/// Whether the device's state meets every condition of its rule set.
///
/// Of several broken conditions, `distinct-apps`, `functional-maps` and `user-app-domains` are
/// reported first, and then the others in the order of [`Condition::ALL`].
pub fn valid_state(device: &Device) -> Result<(), Invalid> {
    validate(device, &device.state).map(drop)
}

/// The index of `state`, if it is valid under the device's rules and platform.
pub(crate) fn validate(device: &Device, state: &State) -> Result<Index, Invalid> {
    indexed(device, state, Policy::of(device.rules).conditions)
}

/// The index of `state`, which may break any condition but those of [`SHAPE`].
pub(crate) fn index_of(device: &Device, state: &State) -> Result<Index, Invalid> {
    indexed(device, state, const { Conditions::of(&SHAPE) })
}

fn indexed(device: &Device, state: &State, conditions: Conditions) -> Result<Index, Invalid> {
    let mut index = Index::default();
    if Policy::of(device.rules).group_owners {
        let permissions = device.platform.permissions.values();
        index.platform_groups = permissions.filter_map(|p| p.group).collect();
    }
    index.split_off = (device.platform.splits.iter())
        .map(|split| split.to)
        .collect();
    check(
        &mut index,
        device,
        [&State::default(), state],
        Parts::ALL,
        conditions,
    )?;
    Ok(index)
}

/// Whether `after`, which differs in `changed` from the device's valid state, is valid too.
/// The index moves on to it, and is of no use if it is not.
#[inline]
pub(crate) fn revalidate(
    index: &mut Index,
    device: &Device,
    after: &State,
    changed: Parts,
) -> Result<(), Invalid> {
    let conditions = Policy::of(device.rules).conditions;
    // Which of two clashing apps is blamed must not depend on the history.
    check(index, device, [&device.state, after], changed, conditions)
        .map_err(|invalid| validate(device, after).err().unwrap_or(invalid))
}

fn check(
    index: &mut Index,
    device: &Device,
    [before, state]: [&State; 2],
    changed: Parts,
    conditions: Conditions,
) -> Result<(), Invalid> {
    let policy = Policy::of(device.rules);
    let due = conditions.reading(changed);
    let require = |index: &Index, condition: Condition| {
        let subject = Subject {
            platform: &device.platform,
            state,
            index,
            changed,
        };
        match subject.breach(condition) {
            None => Ok(()),
            Some(culprit) => Err(Invalid { condition, culprit }),
        }
    };

    let packages_changed = changed.meets(Parts::PACKAGES);
    if packages_changed {
        index.call_roll(before, state);
    }
    for condition in SHAPE.into_iter().filter(|&shape| due.contains(shape)) {
        require(index, condition)?;
    }
    if packages_changed {
        index.follow(before, state, |manifest| {
            requested_by(policy, &device.platform, manifest)
        });
    }
    let rest = due.without(const { Conditions::of(&SHAPE) });
    rest.iter()
        .try_for_each(|condition| require(index, condition))
}
