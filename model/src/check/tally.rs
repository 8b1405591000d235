//! Decides which of many findings that look alike are worth shrinking.

use crate::features::{self, Things};
use crate::runner::Finding;

/// The most that are shrunk for being unlike the earlier ones: of findings that are the first of their
/// history, and of the others, which mostly follow from that one.
const UNLIKE: [u32; 2] = [8, 1];
/// One more is shrunk each time that their number has grown by this factor.
const GROWTH: u64 = 4;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    met: u64,
    shrunk: u32,
    /// Each difference that one was shrunk to, with the facts that all of those had.
    differences: Vec<(usize, Vec<u64>)>,
}

/// What the search knows about the last step of `finding`, sorted.
pub fn facts(finding: &Finding) -> Vec<u64> {
    let last = finding.before().zip(finding.recorded().actions().last());
    last.map_or_else(Vec::new, |(spec, action)| {
        features::facts(&spec, &Things::of(&spec, action))
    })
}

impl Tally {
    /// Counts a finding. Gives the difference that it is likely to be of, or None if it is to be shrunk.
    pub fn meet(&mut self, facts: &[u64], is_first: bool) -> Option<usize> {
        self.met += 1;
        let lacking = |common: &[u64]| {
            common
                .iter()
                .filter(|it| facts.binary_search(it).is_err())
                .count()
        };
        let nearest = self
            .differences
            .iter()
            .map(|it| (lacking(&it.1), it.0))
            .min()?;
        let unlike = nearest.0 > 0 && self.shrunk < UNLIKE[usize::from(!is_first)];
        let due = GROWTH.pow(self.met.ilog(GROWTH)) == self.met;
        (!unlike && !due).then_some(nearest.1)
    }

    pub fn is_new(&self) -> bool {
        self.shrunk == 0
    }

    /// A finding with these facts was shrunk to the difference that is number `at`.
    pub fn learn(&mut self, facts: Vec<u64>, at: usize) {
        self.shrunk += 1;
        match self.differences.iter_mut().find(|it| it.0 == at) {
            Some((_, common)) => common.retain(|it| facts.binary_search(it).is_ok()),
            None => self.differences.push((at, facts)),
        }
    }
}
