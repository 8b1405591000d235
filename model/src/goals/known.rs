//! Tells the breaches of a monitor that the rules have too from those that are its own.

use std::sync::Arc;

use permfuzz_spec::Spec;
use permfuzz_types::Scenario;

use super::watch::{Broken, Watch};
use crate::runner::{Observer, Runner, Session};
use crate::{boot, features, guess};

pub struct Sorted {
    /// The built-in monitor commits the same breach at the same step of the same history.
    pub known: Vec<Broken>,
    pub new: Vec<Broken>,
}

/// Takes the breaches that `watch` has seen in `history`.
pub fn sorted(watch: &mut Watch<'_>, history: &Runner, session: &Session<'_, '_>) -> Sorted {
    let mut broken = std::mem::take(&mut watch.broken);
    // Without the state, the grants after a step are a guess until an answer shows them.
    let is_seen = |it: &Broken| {
        history.told || !features::changes_grants(history.steps[it.length - 1].action.kind())
    };
    broken.retain(is_seen);
    let first = history.differences.first();
    let agreed = first.map_or(usize::MAX, |it| it.recorded().steps.len());
    let (mut known, mut new): (Vec<_>, Vec<_>) =
        broken.into_iter().partition(|it| it.length < agreed);
    if let Some(longest) = new.last().map(|it| it.length) {
        let mut scenario = history.scenario(session.driver);
        scenario.steps.truncate(longest);
        let given =
            Spec::new(scenario.device.clone()).expect("a history starts from a valid state");
        for booted in [given.clone()].into_iter().chain(boot::first_boots(&given)) {
            watch.begin(
                if history.told { &booted } else { &given },
                &Arc::clone(&scenario.names),
            );
            by_the_rules(booted, &scenario, watch);
            let ours = std::mem::take(&mut watch.broken);
            let same = |it: &mut Broken| {
                let mut at_step = ours
                    .iter()
                    .filter(|our| (our.goal, our.length) == (it.goal, it.length));
                at_step.any(|our| our.breach.is_like(&it.breach))
            };
            known.extend(new.extract_if(.., same));
        }
    }
    Sorted { known, new }
}

/// Shows `watch` the steps of `scenario` as the built-in monitor takes them. Where the rules leave a
/// choice, it makes the one that was recorded.
fn by_the_rules(mut spec: Spec, scenario: &Scenario, watch: &mut Watch<'_>) -> Option<()> {
    for step in &scenario.steps {
        let (action, recorded) = (&step.action, crate::expected(step)?);
        let (outcome, after) = match guess::follow(&spec, action, recorded) {
            Some(after) => (recorded, after),
            None => {
                let (outcome, state) = guess::draft(&spec, action)?;
                (outcome, guess::judged(&spec, action, outcome, state).ok()?)
            }
        };
        spec = after;
        watch.after(&spec, action, outcome);
    }
    Some(())
}
