//! The list behind a set's higher ids.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A non-empty list that is cheap to copy. Up to three ids are in place, so that what an app
/// defines and requests costs no more on a large device than on a small one.
#[derive(Eq)]
pub enum Ids<T> {
    /// The first so many of these.
    Few(u8, [T; 3]),
    /// A thin pointer keeps this as small as the other.
    More(Arc<Vec<T>>),
}

impl<T: Copy> Ids<T> {
    pub fn new(mut ids: impl Iterator<Item = T>) -> Option<Self> {
        Some(match (ids.next()?, ids.next(), ids.next(), ids.next()) {
            (a, Some(b), Some(c), Some(d)) => {
                Self::More(Arc::new([a, b, c, d].into_iter().chain(ids).collect()))
            }
            (a, Some(b), Some(c), None) => Self::Few(3, [a, b, c]),
            (a, Some(b), None, _) => Self::Few(2, [a, b, b]),
            (a, None, ..) => Self::Few(1, [a; 3]),
        })
    }
}

impl<T> Ids<T> {
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::Few(len, ids) => &ids[..ids.len().min(usize::from(*len))],
            Self::More(ids) => ids,
        }
    }
}

// Fuzz-sized sets have no list. With these two out of line, copying and comparing those stays short.
impl<T: Clone> Clone for Ids<T> {
    #[inline(never)]
    fn clone(&self) -> Self {
        match self {
            Self::Few(len, ids) => Self::Few(*len, ids.clone()),
            Self::More(ids) => Self::More(ids.clone()),
        }
    }
}

impl<T: PartialEq> PartialEq for Ids<T> {
    #[inline(never)]
    fn eq(&self, other: &Self) -> bool {
        self.as_slice() == other.as_slice()
    }
}

impl<T: Hash> Hash for Ids<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_slice().hash(state);
    }
}

impl<T: PartialOrd> PartialOrd for Ids<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.as_slice().partial_cmp(other.as_slice())
    }
}

impl<T: Ord> Ord for Ids<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_slice().cmp(other.as_slice())
    }
}
