//! The histories on which a monitor has differed from the spec, to search on from.

use permfuzz_types::Action;

use crate::generator::Case;

/// The most changes that lead to a difference. Longer histories cost too much to replay.
const LONGEST: usize = 24;

/// A device, and the actions that changed it up to a difference.
pub type Lead = (Case, Vec<Action>);

/// The latest lead to each broken clause, and how often one to it was taken.
#[derive(Default)]
pub struct Leads(Vec<(String, Lead, u32)>);

impl Leads {
    pub fn note(&mut self, clause: &str, case: &Case, changes: &[Action]) {
        if changes.len() > LONGEST {
            return;
        }
        let lead = (case.clone(), changes.to_vec());
        match self.0.iter_mut().find(|known| known.0 == clause) {
            Some(known) => known.1 = lead,
            None => self.0.push((clause.to_owned(), lead, 0)),
        }
    }

    /// The lead to the clause that has had the fewest turns.
    pub fn take(&mut self) -> Option<Lead> {
        let (_, lead, turns) = self.0.iter_mut().min_by_key(|it| it.2)?;
        *turns += 1;
        Some(lead.clone())
    }
}
