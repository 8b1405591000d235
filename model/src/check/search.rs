//! What a guided search keeps from one history to the next: the features that it has met, and how it
//! has spent its steps.

use rustc_hash::FxHashMap;

use crate::generator::{Case, Chance, Pick, World};

/// What steps are spent on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// The features of single steps: each branch of each rule, with each kind of odd names.
    Rules,
    /// The features of chains of steps.
    Sequences,
    /// The features of single steps, on a large device.
    Large,
    /// Loops, which run within the histories of large devices.
    Loops,
}

/// How many steps a history of [`Aim::Rules`] chooses. Short ones meet more devices.
const LENGTHS: [usize; 5] = [16, 24, 32, 48, 96];
/// The first steps are all for the rules, so that ordinary faults are found soon and on small devices.
const WARM_UP: u64 = 700;
/// Odd names hide no other fault, and cost little beside a slow step. Out of 100.
const ODD_NAMES: u8 = 90;

impl Aim {
    /// Its share of the steps, out of 100.
    fn share(self) -> u64 {
        match self {
            Self::Rules => 28,
            Self::Sequences => 42,
            Self::Large => 12,
            Self::Loops => 18,
        }
    }
}

pub struct Search {
    /// How often each feature has been met.
    met: FxHashMap<u64, u32>,
    pub rng: fastrand::Rng,
    /// The steps taken, those for each aim, and the most that may be.
    pub steps: u64,
    spent: [u64; 4],
    budget: u64,
}

impl Search {
    pub fn new(seed: u64, budget: u64) -> Self {
        Self {
            met: FxHashMap::default(),
            rng: fastrand::Rng::with_seed(seed),
            steps: 0,
            spent: [0; 4],
            budget,
        }
    }

    /// The aim and the device of the next history.
    pub fn case(&mut self, world: &World) -> (Aim, Case) {
        let aim = match () {
            // A device on which no step can be taken adds nothing to its share, so chance has a say.
            _ if self.chance(10) => Aim::Rules,
            _ if world.wide && self.is_behind(Aim::Large) => Aim::Large,
            _ if self.is_behind(Aim::Sequences) => Aim::Sequences,
            _ => Aim::Rules,
        };
        let mut case = Case::without_steps(&mut self.rng);
        let config = &mut case.device.config;
        config.size.large = Chance::certain(aim == Aim::Large);
        config.spelling.odd = Chance::certain(self.chance(ODD_NAMES));
        if aim == Aim::Sequences {
            // A chain may cross the families of actions.
            config.families = [Pick(0); 4];
        }
        (aim, case)
    }

    /// How many steps a history chooses. A large case is there for its device.
    pub fn length(&mut self, aim: Aim) -> usize {
        let length = LENGTHS[self.rng.usize(..LENGTHS.len())];
        match aim {
            Aim::Rules => length,
            Aim::Sequences => 3 * length,
            Aim::Large | Aim::Loops => length / 5,
        }
    }

    fn is_behind(&self, aim: Aim) -> bool {
        100 * self.spent[aim as usize] < aim.share() * self.steps.saturating_sub(WARM_UP)
    }

    pub fn may_loop(&self) -> bool {
        self.is_behind(Aim::Loops)
    }

    pub fn is_spent(&self) -> bool {
        self.steps >= self.budget
    }

    /// A step was taken for `aim`.
    pub fn count(&mut self, aim: Aim) {
        self.steps += 1;
        self.spent[aim as usize] += 1;
    }

    /// Yes at `odds` out of 100.
    pub fn chance(&mut self, odds: u8) -> bool {
        self.rng.u8(..100) < odds
    }

    pub fn meet(&mut self, features: &[u64]) {
        for &feature in features {
            let met = self.met.entry(feature).or_default();
            *met = met.saturating_add(1);
        }
    }

    pub fn met(&self, feature: u64) -> u32 {
        self.met.get(&feature).copied().unwrap_or(0)
    }

    /// 1 for a new feature, and quickly less.
    pub fn rarity(&self, feature: u64) -> f32 {
        (self.met(feature) as f32 + 1.0).powi(-2)
    }
}
