//! The flags for an adapter, and for what its monitor cannot do.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::bail;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use permfuzz_model::check::Histories;
use permfuzz_model::generate::{Optional, Start, World};
use permfuzz_model::{ActionKind, Rules, Scenario};

use super::Adapter;

/// A command that has these has an argument `command` too.
#[derive(clap::Args)]
#[group(id = "adapter", multiple = true, requires = "command")]
#[command(next_help_heading = "For an adapter")]
pub struct Options {
    /// Reset to only the platform and system apps, some of them running; steps make everything else
    #[arg(long)]
    pub from_boot: bool,
    /// Send only these actions
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', value_parser = action_names(), hide_possible_values = true)]
    actions: Vec<ActionKind>,
    /// Generate nothing that uses these features
    #[arg(long, value_name = "F,G,…", value_delimiter = ',', value_parser = feature_names())]
    without: Vec<Optional>,
    /// Generate only plain names, a few things of each kind and short histories
    #[arg(long)]
    plain: bool,
    /// Generate no instance id, token or SDK level much above this
    #[arg(long, default_value_t = 1 << 63, value_name = "N", value_parser = clap::value_parser!(u64).range(1000..))]
    max_id: u64,
    /// How long to wait for a reply; the first may take twice as long
    #[arg(long, default_value_t = 5, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

fn action_names() -> impl TypedValueParser<Value = ActionKind> {
    PossibleValuesParser::new(ActionKind::ALL.iter().map(|kind| kind.name()))
        .try_map(|name| ActionKind::from_name(&name).ok_or("unknown action"))
}

fn feature_names() -> impl TypedValueParser<Value = Optional> {
    let all = || Optional::ALL.iter().copied();
    PossibleValuesParser::new(all().map(|it| PossibleValue::new(it.name()).help(it.about())))
        .try_map(move |name| all().find(|it| it.name() == name).ok_or("unknown feature"))
}

impl Options {
    /// `world`, which has these `rules`, with only what the monitor can do.
    pub fn limit(&self, world: World, rules: Rules) -> anyhow::Result<World> {
        let mut world = world
            .max_id(self.max_id)
            .without(self.without.iter().copied());
        if let Some(kind) = (self.actions.iter()).find(|kind| !rules.actions().contains(kind)) {
            bail!("--actions: the {rules} rules have no action `{kind}`");
        }
        if !self.actions.is_empty() {
            world = world.actions(self.actions.iter().copied());
        }
        if self.from_boot {
            world = world.start(Start::Boot);
        }
        Ok(if self.plain { world.plain() } else { world })
    }

    pub fn history<'a>(&self, scenario: &'a Scenario) -> Histories<'a> {
        match self.from_boot {
            true => Histories::scenario_from_boot(scenario),
            false => Histories::scenario(scenario),
        }
    }

    pub fn start(&self, command: &[OsString]) -> anyhow::Result<Adapter> {
        Adapter::start(command, Duration::from_secs(self.timeout.into()))
    }

    /// The line that tells how `subcommand` runs a saved file again.
    pub fn again(&self, subcommand: &str, file: &str) -> String {
        let boot = if self.from_boot { " --from-boot" } else { "" };
        format!("Run it again with: permfuzz {subcommand} {file}{boot} -- COMMAND\n")
    }
}

/// The error for a search that could take no step.
pub const NO_STEPS: &str =
    "--actions: none of these actions can be tried without others, so nothing was checked";
