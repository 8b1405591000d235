//! Runs the searches of a hunt, on the built-in monitor or on an adapter.

use std::ops::ControlFlow;

use anyhow::ensure;
use permfuzz_model::check::{Checker, Finding, Histories};
use permfuzz_model::goals::{self, Hunted};

use super::Args;
use super::grounds::Ground;
use crate::adapter;
use crate::output::Progress;

/// Adds to `all`. A finding means that the monitor broke the spec.
pub fn built_in(args: &Args, grounds: &[Ground], all: &mut Hunted) -> Option<Finding> {
    for ground in grounds {
        let (mut progress, steps) = (Progress::new(), ground.steps);
        let tick =
            |done, found| progress.tick(format_args!("{done} of {steps} steps, {found} found"));
        match goals::hunt_causes(&ground.world, || ground.goals(), args.seed, steps, tick) {
            Ok(hunted) => {
                all.steps += hunted.steps;
                all.witnesses.extend(hunted.witnesses);
            }
            Err(finding) => return Some(finding),
        }
    }
    None
}

/// Adds to `all`, also if the adapter fails.
pub fn on_adapter(
    args: &Args,
    grounds: &[Ground],
    all: &mut Hunted,
) -> anyhow::Result<Option<Finding>> {
    let mut checker = Checker::new(args.adapter.start(&args.command)?);
    for ground in grounds {
        let own_steps = ground.given.as_ref().map(|it| args.adapter.history(it));
        let search = Histories::search(&ground.world, args.seed, ground.steps);
        for histories in own_steps.into_iter().chain([search]) {
            let goes_on = |_: &Hunted| ControlFlow::Continue(());
            if let Some(finding) = checker.breaches(histories, &mut ground.goals(), all, goes_on)? {
                return Ok(Some(finding));
            }
        }
    }
    // A wrong answer means little if the replies are out of step with the requests.
    checker.driver().expect_silence()?;
    checker.driver().finish();
    ensure!(all.steps > 0 || args.steps == Some(0), adapter::NO_STEPS);
    Ok(None)
}
