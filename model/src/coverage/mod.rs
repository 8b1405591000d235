//! What a set of steps covers: each (action, response) pair, and each way through the rules.

mod ways;

use std::fmt;

use permfuzz_spec::{Spec, codes};
use permfuzz_types::{Action, ActionKind, ErrorCode, Outcome, Response, Rules, Scenario};
use rustc_hash::FxHashMap;
use ways::Way;

use crate::generator::World;
use crate::runner::{Observer, Replay};
use crate::search::Oracle;

/// Counts of what steps have reached, by rule set. It displays as a summary that names the gaps.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pairs: FxHashMap<(Rules, ActionKind, Response), u64>,
    ways: FxHashMap<(Rules, Way), u64>,
    /// What it leaves out does not count.
    world: World,
}

impl Coverage {
    pub(crate) fn of(world: &World) -> Self {
        Self {
            world: world.clone(),
            ..Self::default()
        }
    }

    /// Adds the steps of a scenario, as the built-in monitor answers them.
    pub fn add(&mut self, scenario: &Scenario) {
        Replay::built_in(scenario, self);
    }

    /// How many steps were taken.
    pub fn steps(&self) -> u64 {
        self.pairs.values().sum()
    }

    /// Each pair that the rules allow and that was asked for, and how often it was reached.
    pub fn pairs(&self, rules: Rules) -> impl Iterator<Item = (ActionKind, Response, u64)> {
        let kinds = (rules.actions().iter()).filter(move |&&kind| self.world.allows(rules, kind));
        kinds.flat_map(move |&kind| {
            let codes = codes(rules, kind).iter().copied();
            let refusals = codes.filter(|&code| self.world.allows_code(code)).map(Err);
            [Ok(())].into_iter().chain(refusals).map(move |response| {
                let count = self.pairs.get(&(rules, kind, response));
                (kind, response, count.map_or(0, |&count| count))
            })
        })
    }

    /// Each way to hold a permission, reach a provider and match a filter, and how often it was taken.
    pub fn ways(&self, rules: Rules) -> impl Iterator<Item = (&'static str, u64)> {
        let count = move |way| self.ways.get(&(rules, way)).map_or(0, |&count| count);
        Way::all(&self.world, rules).map(move |(way, text)| (text, count(way)))
    }

    /// The pairs and ways that were not reached, in words.
    pub fn gaps(&self, rules: Rules) -> Vec<String> {
        let pairs = self.pairs(rules).filter(|pair| pair.2 == 0);
        let pairs = pairs.map(|(kind, response, _)| {
            let response = response.map_or_else(|code| code.name(), |()| "ok");
            format!("{kind} → {response}")
        });
        let ways = self.ways(rules).filter(|way| way.1 == 0);
        pairs.chain(ways.map(|way| way.0.to_owned())).collect()
    }
}

/// The spec needs no oracle beside the runner, so its search only counts.
impl Oracle for Coverage {
    fn observer(&mut self) -> &mut dyn Observer {
        self
    }
}

/// Reports a number for each pair and way. They are small, and differ from each other.
pub(crate) struct Numbered<'a>(pub &'a mut dyn FnMut(u32));

impl Numbered<'_> {
    fn report(&mut self, spec: &Spec, place: usize) {
        self.0((place * Rules::ALL.len() + spec.device().rules as usize) as u32);
    }
}

impl Observer for Numbered<'_> {
    fn before(&mut self, spec: &Spec, action: &Action) {
        ways::taken(spec, action, &mut |way| self.report(spec, way as usize));
    }

    fn after(&mut self, spec: &Spec, action: &Action, outcome: Outcome) {
        let response = outcome.map_or_else(|code| code as usize + 1, |_| 0);
        let pair = response * ActionKind::ALL.len() + action.kind() as usize;
        self.report(spec, Way::COUNT + pair);
    }
}

impl Observer for Coverage {
    fn before(&mut self, spec: &Spec, action: &Action) {
        ways::taken(spec, action, &mut |way| {
            *self.ways.entry((spec.device().rules, way)).or_default() += 1
        });
    }

    fn after(&mut self, spec: &Spec, action: &Action, outcome: Outcome) {
        let (rules, kind) = (spec.device().rules, action.kind());
        // A refusal without a code counts for the first condition that fails.
        let response = outcome.map(drop).map_err(|code| {
            let fails = |other: &_| code == ErrorCode::Refused && spec.error_msg(action, *other);
            (codes(rules, kind).iter().copied().find(fails)).unwrap_or(code)
        });
        *self.pairs.entry((rules, kind, response)).or_default() += 1;
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &rules in Rules::ALL {
            let steps: u64 = self.pairs(rules).map(|pair| pair.2).sum();
            if steps == 0 {
                continue;
            }
            let accepted = self.pairs(rules).filter(|pair| pair.1.is_ok());
            let accepted: u64 = accepted.map(|pair| pair.2).sum();
            writeln!(
                f,
                "{rules}: {steps} steps, {}% accepted; {} of {} (action, response) pairs; {} of {} ways through the rules",
                100 * accepted / steps,
                self.pairs(rules).filter(|pair| pair.2 > 0).count(),
                self.pairs(rules).count(),
                self.ways(rules).filter(|way| way.1 > 0).count(),
                self.ways(rules).count(),
            )?;
            (self.gaps(rules).iter()).try_for_each(|gap| writeln!(f, "  not reached: {gap}"))?;
        }
        Ok(())
    }
}
