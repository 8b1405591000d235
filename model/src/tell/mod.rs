//! Scenarios in words. Every name is escaped, so the text is safe to print.

/// `format!`, with each argument an id to show through the table of `$names`.
macro_rules! say {
    ($names:expr, $text:literal $(, $id:expr)*) => { format!($text $(, $names.show($id))*) };
}

mod facts;
mod manifest;
mod steps;

use std::fmt::Write;

pub(crate) use facts::delegated;
use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, Names, Outcome, Scenario, Set, State};
pub use steps::{Line, outcome};

use crate::guess;

/// A scenario's device, and then its steps, one a line, with the answers that they expect.
/// A step that expects nothing is given the built-in monitor's answer.
pub fn story(scenario: &Scenario) -> String {
    device(scenario) + &steps_of(scenario, &Set::new())
}

/// As [`story`], where a step that expects nothing is one that got no answer.
pub(crate) fn recorded(scenario: &Scenario) -> String {
    device(scenario) + &steps(scenario, &Set::new(), |_, _| None)
}

fn device(scenario: &Scenario) -> String {
    let Scenario { names, device, .. } = scenario;
    let mut text = format!("Under the {} rules, on this device:\n", device.rules);
    let platform = facts::platform(&device.platform, names);
    for line in platform.iter().chain(&facts::state(&device.state, names)) {
        _ = writeln!(text, "  {line}");
    }
    text
}

/// The steps alone. The packages of the apps that the reader `knows` are not spelled out.
pub(crate) fn steps_of(scenario: &Scenario, knows: &Set<AppId>) -> String {
    steps(scenario, knows, |spec, action| {
        Some(guess::draft(spec, action)?.0)
    })
}

fn steps(
    scenario: &Scenario,
    knows: &Set<AppId>,
    otherwise: fn(&Spec, &Action) -> Option<Outcome>,
) -> String {
    let (names, mut text) = (&*scenario.names, String::new());
    let Ok(mut spec) = Spec::new(scenario.device.clone()) else {
        return text;
    };
    for (number, recorded) in (1..).zip(&scenario.steps) {
        let action = &recorded.action;
        let answer = crate::expected(recorded).or_else(|| otherwise(&spec, action));
        let line = Line::new(&spec, names, action);
        _ = match answer {
            Some(answer) => writeln!(text, "{number:>3}. {}", line.with(answer)),
            None => writeln!(text, "{number:>3}. {} → panic", line.action),
        };
        if let Action::Install(package) | Action::Update(package) = action
            && !knows.contains(package.app)
        {
            let has = say!(names, "{} has resources", package.app);
            let declared = manifest::manifest(package.app, &package.manifest, names);
            for line in declared.chain(manifest::listed(&has, &package.resources, names)) {
                _ = writeln!(text, "       {line}");
            }
        }
        let after = answer.and_then(|answer| guess::follow_anyway(&spec, action, answer));
        spec = after.unwrap_or(spec);
    }
    text
}

/// What is only in `old`, after `-`, and what is only in `new`, after `+`: a fact a line.
pub fn diff(old: &State, new: &State, names: &Names) -> String {
    let (old, new) = (facts::all(old, names), facts::all(new, names));
    let mut text = String::new();
    for (sign, ours, theirs) in [('-', &old, &new), ('+', &new, &old)] {
        let mut unmatched = rustc_hash::FxHashMap::<&str, usize>::default();
        (theirs.iter()).for_each(|line| *unmatched.entry(line).or_default() += 1);
        for line in ours {
            match unmatched.get_mut(line.as_str()) {
                Some(count @ 1..) => *count -= 1,
                _ => _ = writeln!(text, "  {sign} {line}"),
            }
        }
    }
    text
}
