//! What a case is about: which rules, which first states, and any given device or apps.

use std::sync::{Arc, LazyLock};

use permfuzz_monitor::Monitor;
use permfuzz_spec::Spec;
use permfuzz_types::{
    CmpId, Device, Guard, Manifest, Names, Package, PermId, Rules, Scenario, State, Step, Uri,
};

use super::dice::Dice;
use super::vocabulary::Vocabulary;
use super::{Case, Script};

/// The kind of first state to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// Apps are installed and some run. The user has granted nothing, and nothing is delegated
    /// or pending.
    Fresh,
    /// Any valid state, including those that no history reaches.
    Any,
}

/// The setting that turns a [`Case`] into a device and actions.
#[derive(Clone, Debug)]
pub struct World {
    pub(super) names: Arc<Names>,
    pub(super) vocabulary: Arc<Vocabulary>,
    pub(super) rules: Option<Rules>,
    pub(super) start: Option<Start>,
    pub(super) huge_ids: bool,
    pub(super) contested: bool,
    pub(super) given: Option<Arc<Given>>,
}

/// A device that is not generated.
#[derive(Debug)]
pub struct Given {
    pub device: Device,
    /// Apps that arrive at some point, and never act.
    pub victims: Vec<Package>,
    /// The notable ones first.
    pub leads: Vec<Lead>,
}

impl Given {
    /// A lead, mostly one where the manifest has something to protect.
    pub fn lead(&self, mut dice: Dice) -> Option<&Lead> {
        let notable = self.leads.partition_point(|lead| lead.notable);
        let among = if notable > 0 && dice.odds(7, 8) {
            &self.leads[..notable]
        } else {
            &self.leads
        };
        dice.pick(among)
    }
}

/// A place in a given app for one case to concentrate on.
#[derive(Debug)]
pub struct Lead {
    pub component: CmpId,
    pub uri: Option<Uri>,
    /// The guards that may bear on it.
    pub guards: Vec<PermId>,
    /// It is a provider or an alias, or has a guard.
    notable: bool,
}

static STANDARD: LazyLock<World> = LazyLock::new(|| World::over(Names::new(), "app", None));

impl Default for World {
    fn default() -> Self {
        Self::new()
    }
}

impl World {
    /// Generated devices, under every rule set and with every kind of first state.
    pub fn new() -> Self {
        STANDARD.clone()
    }

    fn over(mut names: Names, stem: &str, given: Option<Given>) -> Self {
        let vocabulary = Arc::new(Vocabulary::new(&mut names, stem));
        let rules = given.as_ref().map(|given| given.device.rules);
        Self {
            names: Arc::new(names),
            vocabulary,
            rules,
            start: None,
            huge_ids: true,
            contested: false,
            given: given.map(Arc::new),
        }
    }

    /// Histories from the first state of `scenario`. Its apps act, and generated ones may join them.
    pub fn from_device(scenario: &Scenario) -> Self {
        let leads = leads(&scenario.device.state);
        let mut device = scenario.device.clone();
        // Nobody knows who really sent these, so no history starts with any.
        device.state.sent_intents.clear();
        let given = Given {
            device,
            victims: Vec::new(),
            leads,
        };
        Self::over(Names::clone(&scenario.names), "app", Some(given))
    }

    /// Attacks on the user apps in the first state of `scenario`. Histories start without them and
    /// install them at any point. Only generated apps act, and they have certificates of their own.
    pub fn around_apps(scenario: &Scenario) -> Self {
        let Device {
            rules,
            platform,
            state,
            ..
        } = &scenario.device;
        let victims =
            state
                .present()
                .skip(state.system_image.len())
                .map(|(app, cert, manifest)| {
                    let resources = state
                        .res_cont
                        .keys()
                        .filter(|key| key.0 == app)
                        .map(|key| key.1);
                    Package::new(app, cert, manifest.clone(), resources.collect())
                });
        let device = Device::new(*rules, platform.clone(), State::default());
        let given = Given {
            device,
            victims: victims.collect(),
            leads: leads(state),
        };
        Self::over(Names::clone(&scenario.names), "attacker", Some(given))
    }

    /// Generates devices under these rules only.
    pub fn rules(mut self, rules: Rules) -> Self {
        if self.given.is_none() {
            self.rules = Some(rules);
        }
        self
    }

    /// Generates only this kind of first state.
    pub fn start(mut self, start: Start) -> Self {
        self.start = Some(start);
        self
    }

    /// Keeps instance ids far below 2³¹, for monitors that have no 64-bit integers.
    pub fn small_ids(mut self) -> Self {
        self.huge_ids = false;
        self
    }

    /// Makes apps compete for names: one that arrives often declares the permission of the last
    /// steps, at any level, and guards itself with it.
    pub(crate) fn contested(mut self) -> Self {
        self.contested = true;
        self
    }

    /// The texts of the ids in this world's scenarios.
    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }

    /// The given device and apps, which a shrinker must leave as they are.
    pub(crate) fn fixed(&self) -> Option<&[Package]> {
        self.given.as_ref().map(|given| given.victims.as_slice())
    }

    /// Whether there are given apps to attack.
    pub(crate) fn is_audit(&self) -> bool {
        self.fixed().is_some_and(|victims| !victims.is_empty())
    }

    /// The device of `case`, and the script that gives its actions.
    pub fn begin<'a>(&'a self, case: &'a Case) -> (Spec, Script<'a>) {
        Script::begin(self, case)
    }

    /// `case` as a scenario: its choices are resolved against the built-in monitor, and each step
    /// expects what that answered. It ends early at a step that the spec does not allow.
    pub fn scenario(&self, case: &Case) -> Scenario {
        let (mut spec, mut script) = self.begin(case);
        let mut scenario = Scenario::new(self.names.clone(), spec.device().clone());
        let mut monitor = Monitor::new(spec.device());
        let mut after = State::default();
        while let Some(action) = script.next(&spec) {
            let outcome = monitor.step(&action);
            let allowed = match outcome {
                // The next choices need no new state. Whoever checks the scenario looks at it.
                Err(code) => spec.error_msg(&action, code),
                Ok(_) => {
                    monitor.export(&mut after);
                    spec.advance(&action, outcome, &mut after).is_ok()
                }
            };
            script.note(&action, outcome, &spec);
            scenario.steps.push(Step::expecting(action, outcome));
            if !allowed {
                break;
            }
        }
        scenario
    }
}

/// A lead for each component, and for each URI of a provider.
fn leads(state: &State) -> Vec<Lead> {
    let mut leads: Vec<Lead> = state
        .present()
        .flat_map(|(_, _, manifest)| leads_of(manifest))
        .collect();
    leads.sort_by_key(|lead| !lead.notable);
    leads
}

fn leads_of(manifest: &Manifest) -> Vec<Lead> {
    let mut leads = Vec::new();
    // What says that it is not exported is out of every other app's reach under any rules.
    for component in manifest
        .components
        .iter()
        .filter(|component| component.exported != Some(false))
    {
        let mut lead = |uri, guards: &[Option<Guard>]| {
            let guards = guards.iter().chain([&component.guard, &manifest.guard]);
            let guards: Vec<PermId> = guards.flatten().map(|guard| guard.name).collect();
            let notable =
                !guards.is_empty() || component.provider.is_some() || component.alias_of.is_some();
            leads.push(Lead {
                component: component.name,
                uri,
                guards,
                notable,
            });
        };
        let Some(provider) = &component.provider else {
            lead(None, &[]);
            continue;
        };
        for uri in provider.uris.keys() {
            let paths = provider
                .path_guards
                .iter()
                .filter(|path| path.uris.contains(uri));
            let mut guards: Vec<_> = paths
                .flat_map(|path| [path.read_guard, path.write_guard])
                .collect();
            guards.extend([provider.read_guard, provider.write_guard]);
            lead(Some(uri), &guards);
        }
    }
    leads
}
