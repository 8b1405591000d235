//! Indexes that are cleaned lazily, so that removing a record need not find its index entries.

use smallvec::SmallVec;

/// A sorted list of everything that has some property, and of things that no longer have it.
///
/// Whoever reads an entry checks it against the real record. Stale entries are dropped before the
/// list would grow, which keeps it within a constant factor of its most live entries.
#[derive(Clone, Debug)]
pub struct Superset<T>(SmallVec<[T; 2]>);

impl<T> Default for Superset<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T: Copy + Ord> Superset<T> {
    /// Adds `entry`. `live` says which of the others still belong.
    #[inline]
    pub fn insert(&mut self, entry: T, live: impl Fn(T) -> bool) {
        // The usual cases need no search.
        match self.0.last() {
            None => self.0.push(entry),
            Some(&last) if last == entry => {}
            Some(_) => self.add(entry, live),
        }
    }

    #[inline(never)]
    fn add(&mut self, entry: T, live: impl Fn(T) -> bool) {
        if self.0.len() == self.0.capacity() {
            self.0.retain(|other| live(*other));
            self.0.reserve(self.0.len());
        }
        if let Err(at) = self.0.binary_search(&entry) {
            self.0.insert(at, entry);
        }
    }

    /// The highest live entry. The stale ones above it go.
    pub fn highest(&mut self, live: impl Fn(T) -> bool) -> Option<T> {
        while !live(*self.0.last()?) {
            self.0.pop();
        }
        self.0.last().copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.0.iter().copied()
    }
}
