//! Feedback between cases: go back to one that reached a rare state, and try new steps after it.
//! What takes many particular steps is then found a stage at a time.

use std::rc::Rc;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ActionKind, Outcome};
use rustc_hash::FxHashMap;

use super::{Choose, Run};
use crate::features::{self, States};
use crate::generator::{ActionGenerator, Case, Cases, World};
use crate::runner::{Source, Stop};

/// The percentage of the cases that are random.
const RANDOM: usize = 35;
/// The least visited of so many features is the one to go back to.
const DRAWN: usize = 10;
/// The steps that are drawn to follow an example.
const NEW_STEPS: usize = 60;
/// How many more changes the next example of a feature may have than the last, and the most that it
/// may have. Short ones cost less to replay.
const SLACK: usize = 4;
const LONGEST: usize = 80;

pub struct Corpus<'a> {
    cases: Cases<'a>,
    /// The place of each feature in `entries`, which are in order of discovery.
    places: FxHashMap<u64, usize>,
    entries: Vec<Entry>,
}

struct Entry {
    /// How many cases have got here by steps of their own, or have been started from here.
    visits: u32,
    /// One of the former, and how many of its changes lead here. Any one may be a dead end, so they take turns.
    example: (Rc<Example>, usize),
}

/// A device, and the actions that changed its apps or their grants.
type Example = (Case, Vec<Action>);

/// The changes of an example, and then the steps of a case.
struct History<'a> {
    replayed: &'a [Action],
    actions: ActionGenerator<'a>,
    changes: Vec<Action>,
    states: States,
    /// Each feature of its states, with how many changes first led to it.
    reached: Vec<(u64, usize)>,
}

impl Source for History<'_> {
    fn next(&mut self, spec: &Spec, _: bool) -> Option<Action> {
        match self.replayed.split_off_first() {
            Some(action) => Some(action.clone()),
            None => self.actions.next(spec),
        }
    }

    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        self.actions.note(action, outcome, spec);
        let changes_grants = features::changes_grants(action.kind());
        // An app may have to stop before it can leave.
        if outcome.is_ok() && (changes_grants || action.kind() == ActionKind::Stop) {
            self.changes.push(action.clone());
            self.states.next(spec, &mut |feature| {
                if !self.reached.iter().any(|known| known.0 == feature) {
                    self.reached.push((feature, self.changes.len()));
                }
            });
        }
    }
}

impl<'a> Corpus<'a> {
    pub fn new(world: &'a World, seed: u64) -> Self {
        Self {
            cases: Cases(world, fastrand::Rng::with_seed(seed)),
            places: FxHashMap::default(),
            entries: Vec::new(),
        }
    }

    /// The case to run next, and the changes to make before its steps.
    fn next(&mut self) -> Example {
        let rng = &mut self.cases.1;
        let drawn = (0..DRAWN).filter_map(|_| rng.choice(0..self.entries.len()));
        let rarest = drawn.min_by_key(|&at| self.entries[at].visits);
        let Some(at) = rarest.filter(|_| rng.usize(..100) >= RANDOM) else {
            return (Case::from_seed(rng.u64(..)), Vec::new());
        };
        self.entries[at].visits += 1;
        let (example, kept) = &self.entries[at].example;
        let mut case = example.0.only(&[]);
        self.cases.extend(&mut case, NEW_STEPS);
        (case, example.1[..*kept].to_vec())
    }
}

impl Choose for Corpus<'_> {
    fn choose(&mut self, run: Run<'_>) -> Result<(), Stop> {
        let (case, replayed) = self.next();
        let (spec, actions) = self.cases.0.begin(&case);
        let mut states = States::default();
        states.next(&spec, &mut |_| {});
        let mut history = History {
            replayed: &replayed,
            actions,
            changes: Vec::new(),
            states,
            reached: Vec::new(),
        };
        run(spec, history.actions.names(), &mut history)?;
        let taken = Rc::new((case.only(&[]), history.changes));
        for (feature, length) in history
            .reached
            .into_iter()
            .filter(|it| it.1 > replayed.len())
        {
            let example = (taken.clone(), length);
            let place = *self.places.entry(feature).or_insert(self.entries.len());
            let Some(entry) = self.entries.get_mut(place) else {
                self.entries.push(Entry { visits: 1, example });
                continue;
            };
            entry.visits = entry.visits.saturating_add(1);
            if length <= (entry.example.1 + SLACK).min(LONGEST) {
                entry.example = example;
            }
        }
        Ok(())
    }
}
