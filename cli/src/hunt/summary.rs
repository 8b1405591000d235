//! A hunt's findings in words.

use std::fmt::Write;

use permfuzz_model::goals::{Goal, Hunted, Witness};

/// The stories, those that need a privilege last, and then the verdict on each goal.
pub fn text(goals: &[Box<dyn Goal>], hunted: &Hunted, around_apps: bool) -> String {
    let mut text = String::new();
    let (last, first): (Vec<_>, Vec<_>) =
        hunted.witnesses.iter().partition(|it| it.needs_privilege());
    first.iter().for_each(|it| _ = writeln!(text, "{it}"));
    if !last.is_empty() {
        text += "The rest need a system app, or the manufacturer's certificate.\n\n";
    }
    last.iter().for_each(|it| _ = writeln!(text, "{it}"));
    if !hunted.known.is_empty() {
        text += "Known, since the rule set's own monitor commits them too:\n";
        for known in goals.iter().flat_map(|goal| of(&hunted.known, &**goal)) {
            _ = writeln!(text, "  {}: {}", known.goal, known.breach.story);
        }
        text += "\n";
    }
    for goal in goals {
        let found = of(&hunted.witnesses, &**goal);
        let verdict = match found[..] {
            [] if !of(&hunted.known, &**goal).is_empty() => "known".to_owned(),
            [] => format!("held for {} steps", hunted.steps),
            [_, _, ..] if around_apps => format!("broken on {} components", found.len()),
            [first, ..] => format!(
                "broken {}, found after {} steps",
                size(first),
                first.found_after
            ),
        };
        _ = writeln!(text, "{:<19} {verdict}", goal.name());
        for witness in found.iter().filter(|_| found.len() > 1 && !around_apps) {
            let cause = Some(witness.breach.cause).filter(|it| !it.is_empty());
            _ = writeln!(
                text,
                "{:<22}{} {}",
                "",
                cause.unwrap_or("another cause"),
                size(witness)
            );
        }
    }
    if hunted.differences > 0 {
        let count = hunted.differences;
        _ = writeln!(
            text,
            "\nSteps that differ from the spec: {count}. `permfuzz check --keep-going` tells how."
        );
    }
    text
}

fn of<'a>(witnesses: &'a [Witness], goal: &dyn Goal) -> Vec<&'a Witness> {
    witnesses
        .iter()
        .filter(|it| it.goal == goal.name())
        .collect()
}

fn size(witness: &Witness) -> String {
    format!(
        "(steps: {}, apps: {})",
        witness.scenario.steps.len(),
        witness.apps()
    )
}
