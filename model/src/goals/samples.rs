//! The histories that break a goal, kept to be shrunk.

use std::collections::{BTreeMap, BTreeSet};

use permfuzz_types::{Action, AppId, CmpId, Device, Scenario, Step};

use super::watch::{Broken, Watch};
use super::{Breach, Witness, known};
use crate::runner::{Finding, Runner, Session, Stop};
use crate::shrink::{Scope, try_shrink};

/// What the histories of a sample have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    pub goal: usize,
    /// The component, in a hunt around given apps.
    pub place: Option<CmpId>,
    pub cause: &'static str,
    /// For a breach that the rules do not have, the clause of the last difference before it.
    pub difference: Option<String>,
    /// Whether the attacker is a system app, or has the manufacturer's certificate.
    pub privileged: bool,
    /// A history that gets round a permission says more than one that does not.
    pub unguarded: bool,
}

impl Kind {
    pub fn of(broken: &Broken, history: &Runner) -> Self {
        let breach = &broken.breach;
        let steps = &history.steps[..broken.length];
        Self {
            goal: broken.goal,
            place: None,
            cause: breach.cause,
            difference: None,
            privileged: (breach.app).is_some_and(|app| is_privileged(history.first(), steps, app)),
            unguarded: breach.permission.is_none(),
        }
    }
}

/// Whether `app` is a system app, or is at some time signed by the manufacturer.
pub fn is_privileged(first: &Device, steps: &[Step], app: AppId) -> bool {
    let (state, manufacturer) = (&first.state, first.platform.manufacturer_cert);
    let signed = |step: &Step| matches!(&step.action, Action::Install(it) if (it.app, it.cert) == (app, manufacturer));
    state.system_image.iter().any(|it| it.app == app)
        || state.certs.get(app) == Some(&manufacturer)
        || steps.iter().any(signed)
}

/// A history whose last step breaks a goal.
#[derive(Clone)]
pub struct Sample {
    pub history: Scenario,
    pub breach: Breach,
    /// Its apps and its changes: a guess at how far it will shrink, and how fast.
    size: usize,
}

/// The smallest samples of one kind.
#[derive(Default)]
pub struct Kept {
    pub smallest: Vec<Sample>,
    /// How many were offered.
    pub met: usize,
    /// How many steps the search had taken at the first.
    pub found_after: u64,
}

/// Up to some number of samples of each kind, since shrinking can end in a local minimum.
pub struct Samples(pub BTreeMap<Kind, Kept>, usize);

impl Samples {
    pub fn of_at_most(count: usize) -> Self {
        Self(BTreeMap::new(), count)
    }

    /// Keeps the history up to a breach, if it is among the smallest of its kind. The search has taken `steps`.
    pub fn offer(
        &mut self,
        kind: Kind,
        broken: Broken,
        history: &Runner,
        session: &Session,
        steps: u64,
    ) {
        let kept = self.0.entry(kind).or_insert_with(|| Kept {
            found_after: steps,
            ..Kept::default()
        });
        kept.met += 1;
        let accepted = |step: &Step| step.expect == Some(Ok(()));
        let changes = (history.steps[..broken.length].iter())
            .filter(|&step| accepted(step) && !crate::is_question(step.action.kind()));
        let size = changes.count() + history.first().state.present().count();
        let at = kept.smallest.partition_point(|it| it.size <= size);
        if at < self.1 {
            let mut scenario = history.scenario(session.driver);
            scenario.steps.truncate(broken.length);
            if history.differences.is_empty() {
                scenario.steps.retain(accepted);
            }
            let sample = Sample {
                history: scenario,
                breach: broken.breach,
                size,
            };
            kept.smallest.insert(at, sample);
            kept.smallest.truncate(self.1);
        }
    }

    /// How many goals are broken, or in given apps how many on each component.
    pub fn places(&self) -> usize {
        let places = self.0.keys().map(|kind| (kind.goal, kind.place));
        places.collect::<BTreeSet<_>>().len()
    }

    /// Adds those of a search that took `earlier` steps before its own.
    pub fn absorb(&mut self, other: Self, earlier: u64) {
        for (kind, theirs) in other.0 {
            let kept = self.0.entry(kind).or_insert_with(|| Kept {
                found_after: earlier + theirs.found_after,
                ..Kept::default()
            });
            kept.met += theirs.met;
            kept.smallest.extend(theirs.smallest);
            kept.smallest.sort_by_key(|it| it.size);
            kept.smallest.truncate(self.1);
        }
    }
}

impl Sample {
    /// The sample as it is, for the goal of `watch` that has this number.
    pub fn witness(self, watch: &Watch<'_>, goal: usize, found_after: u64) -> Witness {
        Witness::new(
            &*watch.goals[goal].0,
            self.history,
            self.breach,
            found_after,
        )
    }

    /// Shrinks it to a history that still has a breach of its kind.
    pub fn shrunk(
        mut self,
        kind: &Kind,
        session: &mut Session<'_, '_>,
        watch: &mut Watch<'_>,
        scope: &Scope,
    ) -> Result<(Self, Option<Finding>), Stop> {
        let (mut watch, mut difference) = (watch.only(kind.goal), None);
        let mut trial = |candidate: &Scenario| {
            let ran = match session.replay(candidate, &mut watch) {
                Err(Stop::Found(_)) => return Ok(None),
                other => other?,
            };
            let broken = match kind.difference {
                Some(_) => known::sorted(&mut watch, &ran, session).new,
                None => std::mem::take(&mut watch.broken),
            };
            let alike = |Broken { breach, .. }: &Broken| {
                breach.cause == kind.cause
                    && (breach.permission.is_some() || kind.unguarded)
                    && kind.place.is_none_or(|_| breach.component == kind.place)
            };
            Ok(broken.into_iter().find(alike).map(|found| {
                let mut scenario = ran.scenario(session.driver);
                scenario.steps.truncate(found.length);
                (self.breach, difference) = (found.breach, ran.differences.into_iter().next());
                scenario
            }))
        };
        let ran = trial(&self.history)?.unwrap_or(self.history);
        self.history = try_shrink(ran, scope, &mut trial)?;
        Ok((self, difference))
    }
}
