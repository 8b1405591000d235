//! Small decisions, drawn one after another from a derived integer.

use permfuzz_types::{Id, Set};

/// A fraction in `[0, 1)`. Each roll takes its leading digits, and feeds them back in at the end.
#[derive(Clone, Copy)]
pub struct Dice(u64);

impl From<u64> for Dice {
    fn from(word: u64) -> Self {
        Self(word)
    }
}

impl Dice {
    /// Dice from fewer than 64 bits, which are spread over the word.
    pub fn spread(bits: u32) -> Self {
        Self(u64::from(bits).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// A number below `sides`, or 0 if there are none.
    pub fn roll(&mut self, sides: usize) -> usize {
        let wide = u128::from(self.0) * sides.max(1) as u128;
        let face = (wide >> 64) as u64;
        self.0 = (wide as u64).wrapping_add(face);
        face as usize
    }

    /// True `times` out of `of`.
    pub fn odds(&mut self, times: usize, of: usize) -> bool {
        self.roll(of) < times
    }

    /// `value`, `times` out of `of`.
    pub fn maybe<T>(
        &mut self,
        times: usize,
        of: usize,
        value: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.odds(times, of).then(|| value(self))
    }

    pub fn of<T: Copy, const N: usize>(&mut self, faces: [T; N]) -> T {
        faces[self.roll(N)]
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.roll(items.len()))
    }

    /// The first item that fits, going round from a rolled one.
    pub fn find<'a, T>(
        &mut self,
        items: &'a [T],
        mut fits: impl FnMut(&T) -> bool,
    ) -> Option<&'a T> {
        let (before, after) = items.split_at(self.roll(items.len()));
        after
            .iter()
            .find(|item| fits(item))
            .or_else(|| before.iter().find(|item| fits(item)))
    }

    pub fn member<T: Id>(&mut self, set: &Set<T>) -> Option<T> {
        set.iter().nth(self.roll(set.len()))
    }

    /// Each of `items`, `times` out of `of`.
    pub fn subset<T: Id>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        times: usize,
        of: usize,
    ) -> Set<T> {
        items.into_iter().filter(|_| self.odds(times, of)).collect()
    }
}
