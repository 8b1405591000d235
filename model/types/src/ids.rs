//! The list behind a set's higher ids.

use std::cmp::Ordering;
use std::sync::Arc;

/// A non-empty list that is cheap to copy. Up to three ids are in place, so that what an app
/// defines and requests costs no more on a large device than on a small one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Ids<T> {
    One([T; 1]),
    Two([T; 2]),
    Three([T; 3]),
    /// A thin pointer keeps this as small as the others.
    More(Arc<Vec<T>>),
}

impl<T> Ids<T> {
    pub fn new(mut ids: impl Iterator<Item = T>) -> Option<Self> {
        Some(match (ids.next()?, ids.next(), ids.next(), ids.next()) {
            (a, Some(b), Some(c), Some(d)) => {
                Self::More(Arc::new([a, b, c, d].into_iter().chain(ids).collect()))
            }
            (a, Some(b), Some(c), None) => Self::Three([a, b, c]),
            (a, Some(b), None, _) => Self::Two([a, b]),
            (a, None, ..) => Self::One([a]),
        })
    }

    #[inline]
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(ids) => ids,
            Self::Two(ids) => ids,
            Self::Three(ids) => ids,
            Self::More(ids) => ids,
        }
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
