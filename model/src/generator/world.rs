//! What a case is about: which rules, actions and first states, and any given device or apps.

use std::sync::{Arc, LazyLock};

use permfuzz_spec::Spec;
use permfuzz_types::{
    Access, ActionKind, AppId, CmpId, Device, ErrorCode, Feature, Names, Package, PermId, Rules,
    Scenario, State,
};

use super::optional::Optional;
use super::vocabulary::Vocabulary;
use crate::candidates;

/// The kind of first state to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// Apps are installed and some run. The user has granted nothing, and nothing is delegated
    /// or pending.
    Fresh,
    /// Any valid state, including those that no history reaches.
    Any,
    /// Only system apps, some of them running, with no grants. Steps make everything else, and a
    /// finding is shrunk to such a state too. This is for a monitor that cannot load a state. It may
    /// give those apps what a first boot gives them.
    Boot,
}

/// The setting that turns a [`Case`](super::Case) into a device and actions.
#[derive(Clone, Debug)]
pub struct World {
    pub(crate) words: Arc<Vocabulary>,
    pub(crate) rules: Option<Rules>,
    pub(crate) start: Option<Start>,
    /// Some cases have odd names, many things or a long history.
    pub(crate) wide: bool,
    pub(crate) max_id: u64,
    actions: Option<Arc<[ActionKind]>>,
    without: Vec<Optional>,
    pub(crate) given: Option<Arc<Given>>,
}

/// A device that is not generated.
#[derive(Debug)]
pub struct Given {
    pub device: Device,
    /// Apps that arrive at some point, and never act.
    pub victims: Vec<Package>,
    /// Each component of those apps or of the device's, with each name that guards it.
    pub components: Vec<(CmpId, Option<PermId>)>,
}

static STANDARD: LazyLock<World> = LazyLock::new(|| World {
    words: Arc::new(Vocabulary::new(Names::new(), "app")),
    rules: None,
    start: None,
    wide: true,
    max_id: u64::MAX,
    actions: None,
    without: Vec::new(),
    given: None,
});

impl Default for World {
    fn default() -> Self {
        Self::new()
    }
}

impl World {
    /// Generated devices, under every rule set, with fresh and arbitrary first states.
    pub fn new() -> Self {
        STANDARD.clone()
    }

    fn given(scenario: &Scenario, stem: &str, mut device: Device, victims: Vec<Package>) -> Self {
        let spec = Spec::new(scenario.device.clone()).ok();
        let components = spec.as_ref().map(components).unwrap_or_default();
        let words = Vocabulary::new(Names::clone(&scenario.names), stem);
        if device.rules.has(Feature::NameNormalisation) {
            device.platform.reduced.clone_from(&words.reduced);
        }
        Self {
            words: Arc::new(words),
            rules: Some(device.rules),
            wide: false,
            given: Some(Arc::new(Given {
                device,
                victims,
                components,
            })),
            ..Self::new()
        }
    }

    /// Histories from the first state of `scenario`. Its apps act, and generated ones may join them.
    pub fn from_device(scenario: &Scenario) -> Self {
        let mut device = scenario.device.clone();
        // Nobody knows who really sent these, so no history starts with any.
        device.state.sent_intents.clear();
        Self::given(scenario, "app", device, Vec::new())
    }

    /// Attacks on the user apps in the first state of `scenario`. Histories start without them and
    /// install them at any point. Only generated apps act, and they have certificates of their own.
    pub fn around_apps(scenario: &Scenario) -> Self {
        let mut device = scenario.device.clone();
        let state = std::mem::take(&mut device.state);
        let victims = state.apps.iter().filter_map(|&app| package_of(&state, app));
        Self::given(scenario, "attacker", device, victims.collect())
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

    /// Generates only these actions, for a monitor that lacks the others.
    pub fn actions(mut self, actions: impl IntoIterator<Item = ActionKind>) -> Self {
        self.actions = Some(actions.into_iter().collect());
        self
    }

    /// Generates nothing that uses these features, for a monitor that lacks them.
    pub fn without(mut self, features: impl IntoIterator<Item = Optional>) -> Self {
        self.without.extend(features);
        if self.lacks(Optional::Components) {
            (self.without).extend([Optional::Providers, Optional::ProtectedBroadcasts]);
        }
        self
    }

    /// Generates no instance id, token or SDK level much above `max`, which is at least 1,000.
    pub fn max_id(mut self, max: u64) -> Self {
        self.max_id = max.max(1000);
        self
    }

    /// Keeps instance ids far below 2³¹, for monitors that have no 64-bit integers.
    pub fn small_ids(self) -> Self {
        self.max_id(1 << 16)
    }

    /// Generates only plain names, a few things of each kind and short histories.
    pub fn plain(mut self) -> Self {
        self.wide = false;
        self
    }

    /// A plain text for each id in this world's scenarios. A case may spell its names otherwise;
    /// its scenario, and the table that a monitor is booted with, have those texts.
    pub fn names(&self) -> &Arc<Names> {
        match self.wide {
            true => &self.words.extras().0,
            false => &self.words.names,
        }
    }

    /// What [`start`](Self::start) has set.
    #[doc(hidden)]
    pub fn starts(&self) -> Option<Start> {
        self.start
    }

    /// Whether a case under `rules` may have this action.
    pub(crate) fn allows(&self, rules: Rules, kind: ActionKind) -> bool {
        let wanted = (self.actions.as_ref()).is_none_or(|only| only.contains(&kind));
        let lacking = Optional::of_action(kind).is_some_and(|it| self.lacks(it));
        wanted && !lacking && rules.actions().contains(&kind)
    }

    /// Whether an action that it allows may be refused with `code`, as far as its features go.
    pub(crate) fn allows_code(&self, code: ErrorCode) -> bool {
        Optional::of_code(code).is_none_or(|it| !self.lacks(it))
    }

    /// Whether a case under `rules` may have `feature`.
    pub(crate) fn has(&self, rules: Rules, feature: Feature) -> bool {
        rules.has(feature) && !self.without.iter().any(|it| it.has_feature(feature))
    }

    pub(crate) fn lacks(&self, feature: Optional) -> bool {
        self.without.contains(&feature)
    }

    /// Whether it is for a monitor that can do less.
    pub(super) fn is_limited(&self) -> bool {
        self.actions.is_some() || !self.without.is_empty() || self.start == Some(Start::Boot)
    }

    /// The given apps to attack.
    pub(crate) fn victims(&self) -> &[Package] {
        self.given.as_ref().map_or(&[], |given| &given.victims)
    }
}

/// The package that would install a user app as it is now.
pub fn package_of(state: &State, app: AppId) -> Option<Package> {
    let own = state.res_cont.keys().filter(|key| key.0 == app);
    let (cert, manifest) = (*state.certs.get(app)?, state.manifests.get(app)?);
    let resources = own.map(|key| key.1).collect();
    Some(Package::new(app, cert, manifest.clone(), resources))
}

fn components(spec: &Spec) -> Vec<(CmpId, Option<PermId>)> {
    let starts = candidates::components(spec.state()).map(|(_, c)| (c.name, None));
    let uses = candidates::uris(spec.state())
        .flat_map(|(name, uri)| [Access::Read, Access::Write].map(|it| (name, Some((it, uri)))));
    let mut all = Vec::new();
    for (name, usage) in starts.chain(uses) {
        let mut guards = spec.guards(name, usage).map(|(guard, _)| Some(guard.name));
        all.push((name, guards.next().flatten()));
        all.extend(guards.map(|guard| (name, guard)));
    }
    crate::canonical(&mut all);
    all
}
