//! The lemmas and the soundness theorem (the paper's sections 3.3 and 4.1).

use permfuzz_model::spec::{Violation, valid_state};
use permfuzz_model::{Action, Device};

use super::{Evidence, Premises, Property};
use crate::trace::{Move, Trace};

/// **Validity is invariant.** The state after any step from a valid state is valid.
pub const LEMMA_1: Property = Property {
    name: "Lemma 1 (validity is invariant)",
    one_in: 10,
    counterexample: |trace, premises| {
        let changes = |step: Move<'_>| step.after != step.before.spec.state();
        each_step(trace, premises, changes, |step| {
            let Device {
                rules, platform, ..
            } = step.before.spec.device();
            valid_state(&Device::new(*rules, platform.clone(), step.after.clone()))
                .map_err(|invalid| format!("The state breaks {}", invalid.describe(&trace.names)))
        })
    },
};

/// **Soundness.** From a valid state, the monitor's answer and next state are an execution that the
/// spec allows.
pub const THEOREM_1: Property = Property {
    name: "Theorem 1 (soundness)",
    one_in: 10,
    counterexample: |trace, premises| {
        each_step(
            trace,
            premises,
            |_| true,
            |step| {
                (step
                    .before
                    .spec
                    .judge(step.action, step.outcome, step.after))
                .map_err(|violation| describe(trace, step, &violation))
            },
        )
    },
};

/// **Soundness of valid execution.** Where `Pre` holds, the answer is `ok` and `Post` holds.
pub const LEMMA_2: Property = Property {
    name: "Lemma 2 (soundness of valid execution)",
    one_in: 10,
    counterexample: |trace, premises| each_step(trace, premises, pre, |step| post(trace, step)),
};

/// **Correctness of `install`.** Where its `Pre` holds, the state that it leaves meets its `Post`.
pub const LEMMA_3: Property = Property {
    name: "Lemma 3 (correctness of install)",
    one_in: 20,
    counterexample: |trace, premises| {
        let installs = |step: Move<'_>| matches!(step.action, Action::Install(_)) && pre(step);
        each_step(trace, premises, installs, |step| post(trace, step))
    },
};

/// **Soundness of error execution.** Where `Pre` fails, the state stays as it is, and the answer is
/// an error of which `ErrorMsg` holds.
pub const LEMMA_4: Property = Property {
    name: "Lemma 4 (soundness of error execution)",
    one_in: 10,
    counterexample: |trace, premises| {
        each_step(
            trace,
            premises,
            |step| !pre(step),
            |step| {
                let before = &step.before.spec;
                match step.outcome {
                    Ok(_) => Err("Pre fails, yet the action was accepted.".to_owned()),
                    Err(code) if !before.error_msg(step.action, code) => {
                        Err(format!("No condition with the code {code} fails."))
                    }
                    Err(_) if step.after != before.state() => {
                        Err("The refusal changed the state.".to_owned())
                    }
                    Err(_) => Ok(()),
                }
            },
        )
    },
};

/// The first step that meets `premise` and not `conclusion`.
fn each_step(
    trace: &Trace<'_>,
    premises: &mut Premises,
    premise: impl Fn(Move<'_>) -> bool,
    conclusion: impl Fn(Move<'_>) -> Result<(), String>,
) -> Option<Evidence> {
    (trace.moves())
        .filter(|&step| premises.hold(premise(step)))
        .find_map(|step| Some(Evidence::ending_with(step, conclusion(step).err()?)))
}

fn pre(step: Move<'_>) -> bool {
    step.before.spec.pre(step.action)
}

fn post(trace: &Trace<'_>, step: Move<'_>) -> Result<(), String> {
    let returned =
        (step.outcome).map_err(|code| format!("Pre holds, yet the answer is {code}."))?;
    (step.before.spec.post(step.action, returned, step.after))
        .map_err(|violation| describe(trace, step, &violation))
}

fn describe(trace: &Trace<'_>, step: Move<'_>, violation: &Violation) -> String {
    violation.describe(&step.before.spec, &trace.names)
}
