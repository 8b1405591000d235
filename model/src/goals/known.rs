//! Tells the breaches of a monitor that the rules have too from those that are its own.

use permfuzz_spec::Spec;
use permfuzz_types::{ErrorCode, Scenario};

use super::watch::{Broken, Watch};
use crate::runner::{Observer, Runner, Session};
use crate::{boot, features, guess};

pub struct Sorted {
    /// The built-in monitor commits the same breach at the same step of the same history, or of that
    /// history without the steps that differ.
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
    let Some(longest) = new.last().map(|it| it.length) else {
        return Sorted { known, new };
    };
    let mut scenario = history.scenario(session.driver);
    scenario.steps.truncate(longest);
    let given = Spec::new(scenario.device.clone()).expect("a history starts from a valid state");
    let differing = history
        .differences
        .iter()
        .map(|it| it.recorded().steps.len());
    // A difference gives nothing to an attacker who could have left that step out.
    let left_out = [Vec::new(), differing.collect()];
    for booted in [given.clone()].into_iter().chain(boot::first_boots(&given)) {
        for left_out in &left_out {
            watch.begin(if history.told { &booted } else { &given }, &scenario.names);
            by_the_rules(booted.clone(), &scenario, left_out, watch);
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

/// Shows `watch` the steps of `scenario` as the built-in monitor takes them, but those whose numbers are
/// `left_out` as refused. Where the rules leave a choice, it makes the one that was recorded.
fn by_the_rules(
    mut spec: Spec,
    scenario: &Scenario,
    left_out: &[usize],
    watch: &mut Watch<'_>,
) -> Option<()> {
    for (number, step) in (1..).zip(&scenario.steps) {
        let (action, mut outcome) = (&step.action, crate::expected(step)?);
        if left_out.contains(&number) {
            outcome = Err(ErrorCode::Refused);
        } else if let Some(after) = guess::follow(&spec, action, outcome) {
            spec = after;
        } else {
            let state;
            (outcome, state) = guess::draft(&spec, action)?;
            spec = guess::judged(&spec, action, outcome, state).ok()?;
        }
        watch.after(&spec, action, outcome);
    }
    Some(())
}
