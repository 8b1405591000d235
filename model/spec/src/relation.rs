//! The relations between sets and maps in which the rules are stated.
//!
//! Where one takes an `old` and a `new` map, `old` is of a valid state and `new` may be anything.

use permfuzz_types::{Id, Map, Set};

/// If two maps agree on every key whose `prefix` is not `at`, the new pairs at those where it is.
#[inline]
pub(crate) fn same_outside<'a, K: Ord + Copy, V: PartialEq, P: Ord>(
    old: &Map<K, V>,
    new: &'a Map<K, V>,
    prefix: impl Fn(K) -> P,
    at: P,
) -> Option<&'a [(K, V)]> {
    let (old, new) = (old.pairs(), new.pairs());
    let (head, rest) = old.split_at(old.partition_point(|pair| prefix(pair.0) < at));
    let inside = |pair: &(K, V)| prefix(pair.0) == at;
    let tail = &rest[rest.iter().take_while(|pair| inside(pair)).count()..];
    let (new_head, rest) = new.split_at_checked(head.len())?;
    let (middle, new_tail) = rest.split_at(rest.len().checked_sub(tail.len())?);
    (head == new_head && tail == new_tail && middle.iter().all(inside)).then_some(middle)
}

/// `new` is `old`, but for a value at `key` that `fits`.
#[inline]
pub(crate) fn sets<K: Ord + Copy, V: PartialEq>(
    old: &Map<K, V>,
    new: &Map<K, V>,
    key: K,
    fits: impl FnOnce(&V) -> bool,
) -> bool {
    matches!(same_outside(old, new, |key| key, key), Some([(_, value)]) if fits(value))
}

/// `new` is `old` without `key`.
#[inline]
pub(crate) fn removes<K: Ord + Copy, V: PartialEq>(
    old: &Map<K, V>,
    new: &Map<K, V>,
    key: K,
) -> bool {
    matches!(same_outside(old, new, |key| key, key), Some([]))
}

/// `new` is `old` without the pairs that are `gone`.
#[inline]
pub(crate) fn drops<K: Ord + Copy, V: PartialEq>(
    old: &Map<K, V>,
    new: &Map<K, V>,
    gone: impl Fn(K, &V) -> bool,
) -> bool {
    (old.iter().filter(|&(key, value)| !gone(key, value))).eq(new.iter())
}

/// `new` has no key twice, and each key of either map is `related` to its two values.
#[inline]
pub(crate) fn pointwise<K: Ord + Copy, V>(
    old: &Map<K, V>,
    new: &Map<K, V>,
    related: impl Fn(K, Option<&V>, Option<&V>) -> bool,
) -> bool {
    let mut rest = new.pairs();
    for (key, was) in old.iter() {
        while let [(added, value), later @ ..] = rest
            && *added < key
        {
            if !related(*added, None, Some(value)) {
                return false;
            }
            rest = later;
        }
        let is = match rest {
            [(same, value), later @ ..] if *same == key => {
                rest = later;
                Some(value)
            }
            _ => None,
        };
        if !related(key, Some(was), is) {
            return false;
        }
    }
    rest.iter().all(|(key, is)| related(*key, None, Some(is))) && repeated_key(new).is_none()
}

/// `set` is `{ x | member(x) }`, given that every such `x` is among `candidates`.
#[inline]
pub(crate) fn exactly<T: Id>(
    set: &Set<T>,
    mut candidates: impl Iterator<Item = T>,
    member: impl Fn(T) -> bool,
) -> bool {
    set.iter().all(&member) && candidates.all(|id| set.contains(id) || !member(id))
}

/// `larger` is `smaller` and `id`, which `smaller` lacks.
#[inline]
pub(crate) fn one_more<T: Id>(smaller: &Set<T>, larger: &Set<T>, id: T) -> bool {
    larger.contains(id)
        && !smaller.contains(id)
        && smaller.is_subset(larger)
        && larger.len() == smaller.len() + 1
}

/// A key that `map` has twice.
#[inline]
pub(crate) fn repeated_key<K: Ord + Copy, V>(map: &Map<K, V>) -> Option<K> {
    let pair = map.pairs().windows(2).find(|pair| pair[0].0 == pair[1].0)?;
    Some(pair[0].0)
}

/// An id that comes twice.
pub(crate) fn repeated<T: Id>(ids: impl Iterator<Item = T> + Clone) -> Option<T> {
    // Ids that fall on different bits differ, which settles most short lists in one pass.
    let (bits, count) = (ids.clone()).fold((0_u64, 0_usize), |(bits, count), id| {
        (bits | 1 << (id.index() % 64), count + 1)
    });
    if bits.count_ones() as usize == count {
        None
    } else if count <= 32 {
        let seen = |&(at, id): &(usize, T)| ids.clone().take(at).any(|earlier| earlier == id);
        ids.clone().enumerate().find(seen).map(|(_, id)| id)
    } else {
        let mut sorted: Vec<T> = ids.collect();
        sorted.sort_unstable();
        Some(sorted.windows(2).find(|pair| pair[0] == pair[1])?[0])
    }
}
