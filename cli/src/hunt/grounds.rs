//! What a hunt searches: generated devices, given ones, or those around given apps.

use anyhow::{bail, ensure};
use permfuzz_model::generate::World;
use permfuzz_model::goals::{self, Goal};
use permfuzz_model::{Rules, Scenario};

use super::{Args, PLATFORM_FLAW};
use crate::import::{self, Origin};
use crate::{input, output};

/// The default steps on generated devices, around apps, and on an adapter.
const STEPS: u64 = 3_000_000;
const STEPS_AROUND_APPS: u64 = 750_000;
const STEPS_ON_ADAPTER: u64 = 100_000;

/// One search.
pub struct Ground {
    pub world: World,
    /// The scenario whose device it starts from.
    pub given: Option<Scenario>,
    pub steps: u64,
    goals: Vec<String>,
}

impl Ground {
    fn new(args: &Args, world: World, usual: &[Box<dyn Goal>], steps: u64) -> Self {
        let names = |goals: &[Box<dyn Goal>]| goals.iter().map(|it| it.name().to_owned()).collect();
        Self {
            world,
            given: None,
            steps: args.steps.unwrap_or(steps),
            goals: if args.goals.is_empty() {
                names(usual)
            } else {
                args.goals.clone()
            },
        }
    }

    /// The search of a device under `rules`, on the adapter if there is one.
    fn on_device(args: &Args, world: World, rules: Rules, steps: u64) -> anyhow::Result<Self> {
        if args.command.is_empty() {
            return Ok(Self::new(args, world, &goals::for_rules(rules), steps));
        }
        // What the rules break is known there, so no goal needs to be left out.
        let world = args.adapter.limit(world, rules)?;
        Ok(Self::new(
            args,
            world,
            &goals::all(),
            steps.min(STEPS_ON_ADAPTER),
        ))
    }

    pub fn goals(&self) -> Vec<Box<dyn Goal>> {
        let mut goals = goals::all();
        goals.retain(|goal| self.goals.iter().any(|name| name == goal.name()));
        goals
    }
}

/// The searches that `args` ask for, and where the apps come from if any are given.
pub fn of(args: &Args) -> anyhow::Result<(Vec<Ground>, Vec<Origin>)> {
    let kinds = (args.files.iter())
        .map(|file| Ok(!file.is_dir() && input::is_scenario(file)?))
        .collect::<anyhow::Result<Vec<bool>>>()?;
    if args.files.is_empty() {
        let rules = args.rules.unwrap_or_default();
        let ground = Ground::on_device(args, World::new().rules(rules), rules, STEPS)?;
        Ok((vec![ground], Vec::new()))
    } else if !kinds.contains(&true) {
        around_apps(args)
    } else if !kinds.contains(&false) {
        Ok((on_devices(args)?, Vec::new()))
    } else {
        bail!("give either apps to attack or scenario files, not both")
    }
}

fn around_apps(args: &Args) -> anyhow::Result<(Vec<Ground>, Vec<Origin>)> {
    ensure!(
        args.command.is_empty(),
        "an adapter is hunted on generated devices or those of scenario files; `permfuzz import` makes one of apps"
    );
    output::note(
        "note: `permfuzz audit` checks an app completely and at once, by the newest rules",
    );
    let rules = args.rules.unwrap_or(Rules::Android6);
    let imported = import::load(&args.files, &args.import, rules)?;
    let mut usual = goals::for_manifests();
    usual.extend((goals::all().into_iter()).filter(|goal| goal.name() == PLATFORM_FLAW));
    let world = World::around_apps(&imported.scenario);
    let ground = Ground::new(args, world, &usual, STEPS_AROUND_APPS);
    Ok((vec![ground], imported.origins))
}

fn on_devices(args: &Args) -> anyhow::Result<Vec<Ground>> {
    let mut scenarios = Vec::new();
    for file in &args.files {
        for scenario in input::scenarios(file)? {
            input::ensure_rules(&scenario, args.rules, file)?;
            scenarios.push(scenario);
        }
    }
    // A checked step costs as much as the device is large.
    let apps = |scenario: &Scenario| scenario.device.state.present().count().max(5) as u64;
    let all = match args.command.is_empty() {
        true => 5_000_000,
        false => 5 * STEPS_ON_ADAPTER,
    };
    let steps = all / scenarios.iter().map(apps).sum::<u64>().max(1);
    let each = scenarios.into_iter().map(|given| {
        let ground =
            Ground::on_device(args, World::from_device(&given), given.device.rules, steps)?;
        Ok(Ground {
            given: Some(given),
            ..ground
        })
    });
    each.collect()
}
