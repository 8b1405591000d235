//! Runs a law of plain data with quickcheck, and judges the run.

use quickcheck::{Gen, QuickCheck, Testable};

use crate::{Cause, Failure, Settings};

/// A law is vacuous unless its premises hold in one of this many cases.
const ONE_IN: u64 = 100;

/// Tests a law of plain data with quickcheck. A discarded case is one whose premises did not hold.
pub fn law(testable: impl Testable) -> Result<(), Failure> {
    let settings = Settings::from_env()?;
    // These cases are tiny, so there can be many.
    let cases = u64::from(settings.cases) * 10;
    let verdict = QuickCheck::new()
        .rng(Gen::from_size_and_seed(4, settings.seed))
        .tests(cases)
        .max_tests(cases)
        .quicktest(testable);
    let (cause, message) = match verdict {
        Ok(met) if met * ONE_IN >= cases => {
            println!("The premises held in {met} of {cases} cases.");
            return Ok(());
        }
        Ok(met) => (
            Cause::Vacuous,
            format!("The premises held in only {met} of {cases} cases."),
        ),
        Err(shrunk) => (Cause::Falsified, format!("The law is false: {shrunk:?}")),
    };
    Err(Failure::of_run(cause, &message, settings))
}
