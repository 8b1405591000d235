//! Numbers the possible edits by the order in which a walk over a scenario meets them.

use permfuzz_types::{Id, Map, Set};

/// Counts down to one edit. A walk offers each possible edit, and makes the one that is hit.
pub struct Cursor(Option<usize>);

impl Cursor {
    pub fn new(number: usize) -> Self {
        Self(Some(number))
    }

    pub fn is_spent(&self) -> bool {
        self.0.is_none()
    }

    /// Offers one edit.
    pub fn hit(&mut self) -> bool {
        self.among(1).is_some()
    }

    /// Offers `count` edits, and gives the one that is hit.
    pub fn among(&mut self, count: usize) -> Option<usize> {
        let left = self.0?;
        self.0 = left.checked_sub(count);
        self.0.is_none().then_some(left)
    }

    /// Offers to put `simplest` in place of `value`.
    pub fn reset<T: PartialEq>(&mut self, value: &mut T, simplest: T) {
        if *value != simplest && self.hit() {
            *value = simplest;
        }
    }

    pub fn list<T>(&mut self, list: &mut Vec<T>) {
        if let Some(at) = self.among(list.len()) {
            list.remove(at);
        }
    }

    pub fn set<T: Id>(&mut self, set: &mut Set<T>) {
        if let Some(member) = self.among(set.len()).and_then(|at| set.iter().nth(at)) {
            set.remove(member);
        }
    }

    pub fn map<K: Ord + Copy, V>(&mut self, map: &mut Map<K, V>) {
        if let Some(key) = self.among(map.len()).and_then(|at| map.keys().nth(at)) {
            map.remove(key);
        }
    }
}
