//! A hunt's findings as SARIF.

use std::path::{Path, PathBuf};

use permfuzz_audit::Severity;
use permfuzz_model::Action;
use permfuzz_model::goals::{Goal, Witness};

use crate::import::Origin;
use crate::sarif;

/// The help for a goal that no manifest can mend.
const RULES_AT_FAULT: &str = "The rule set allows a history that breaks this goal. `permfuzz hunt \
                              --out` saves it, and `permfuzz replay` tells it.";

/// `fallbacks` has the file for each finding, should it be in no app.
pub fn write(
    file: Option<&Path>,
    goals: &[Box<dyn Goal>],
    witnesses: &[Witness],
    origins: &[Origin],
    fallbacks: &[PathBuf],
) -> anyhow::Result<()> {
    let rules = goals.iter().map(|goal| {
        let known = permfuzz_audit::Rule::all().find(|rule| rule.id == goal.name());
        sarif::Rule {
            id: goal.name(),
            statement: goal.statement(),
            help: known.map_or(RULES_AT_FAULT, |rule| rule.help),
            security_severity: known.and_then(|rule| rule.security_severity).or(Some(7.0)),
        }
    });
    let findings = witnesses.iter().zip(fallbacks).map(|(witness, fallback)| {
        let (breach, component) = (&witness.breach, witness.breach.component);
        let owner = witness.scenario.actions().find_map(|action| match action {
            Action::Install(package) => (package.manifest.components.iter())
                .any(|each| Some(each.name) == component)
                .then_some(package.app),
            _ => None,
        });
        let origin = origins.iter().find(|origin| Some(origin.app) == owner);
        let subject = component.map(|name| witness.scenario.names.text(name));
        let advice = breach.advice.iter().map(|advice| format!(" {advice}"));
        let (advice, steps) = (advice.collect::<String>(), witness.steps());
        sarif::Finding {
            rule: &witness.goal,
            level: Severity::Error,
            message: format!("{}{advice}\n\n{}", breach.story, steps.trim_end()),
            file: origin.map_or(fallback, |origin| &origin.file),
            line: origin.and_then(|origin| origin.lines.get(&component?).copied()),
            subject,
            key: match origin.is_some() || breach.cause.is_empty() {
                true => format!("{} {}", witness.goal, subject.unwrap_or_default()),
                false => format!("{} {}", witness.goal, breach.cause),
            },
        }
    });
    sarif::write(file, rules, findings)
}
