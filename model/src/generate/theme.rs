//! What the apps of one case have in common: a few permissions, and a style.
//!
//! Each case draws its own odds for the features of a manifest (swarm testing). Features that
//! hide each other, such as guards and successful delivery, then each get cases of their own.

use permfuzz_types::{Flag, GroupId, Guard, Level, PermId, Permission, Pin, Platform, Rules, Set};

use super::World;
use super::case::Setup;
use super::dice::Dice;
use super::vocabulary::Vocabulary;
use super::world::Lead;

/// How many of the pool's permissions apps declare; the rest are the platform's.
pub const CUSTOM: usize = 3;
const LEVELS: [Level; 8] = [
    Level::Normal,
    Level::Normal,
    Level::Dangerous,
    Level::Dangerous,
    Level::Dangerous,
    Level::Signature,
    Level::Signature,
    Level::SignatureOrSystem,
];

pub struct Theme<'a> {
    pub words: &'a Vocabulary,
    pub rules: Rules,
    /// Generated apps keep to certificates that no given app has.
    pub outsiders: bool,
    /// See `World::contested`.
    pub contested: bool,
    /// The permissions of this case, each with its usual definition.
    pub pool: [Permission; CUSTOM + 4],
    pub groups: [GroupId; 2],
    /// The odds, out of 8, that a component has a guard.
    pub guarded: usize,
    /// The odds, out of 8, that a component is a provider.
    pub providers: usize,
    /// The odds, out of 8, that an app uses a permission.
    pub greedy: usize,
    /// The odds, out of 8, that a component says whether it is exported.
    pub explicit: usize,
    /// Guards and actions name the first this many of the pool.
    breadth: usize,
}

impl<'a> Theme<'a> {
    pub fn new(world: &'a World, setup: &Setup, rules: Rules, lead: Option<&Lead>) -> Self {
        let words = &*world.vocabulary;
        let mut style = Dice::from(setup.swarm.rotate_left(32));
        let mut dice = Dice::from(setup.platform);
        let (group, family) = dice.of(words.families);
        let first = dice.roll(5);
        let mut theme = Self {
            words,
            rules,
            outsiders: world.is_audit(),
            contested: world.contested,
            pool: [Permission::new(family[0], Level::Dangerous, Some(group)); CUSTOM + 4],
            groups: [group, words.custom_group],
            guarded: style.of([1, 3, 4, 7]),
            providers: style.of([0, 2, 3, 5]),
            greedy: style.of([3, 5, 6, 7]),
            explicit: style.of([2, 5, 7]),
            breadth: style.of([1, 2, CUSTOM, CUSTOM + 4, CUSTOM + 4, CUSTOM + 4]),
        };
        theme.pool[CUSTOM + 1].name = family[1];
        for (slot, single) in [
            (CUSTOM + 2, first),
            (CUSTOM + 3, (first + 1 + dice.roll(4)) % 5),
        ] {
            theme.pool[slot] = theme.single(single, &mut dice);
        }
        if let Some(given) = &world.given {
            let known = given.device.platform.permissions.pairs();
            for slot in &mut theme.pool[CUSTOM..] {
                *slot = dice.pick(known).map_or(*slot, |pair| pair.1);
            }
            // The first of the pool will be the lead's guard.
            theme.breadth = style.of([1, 1, CUSTOM]);
            (theme.greedy, theme.guarded) = (7, 1);
            theme.groups[0] = theme
                .pool
                .iter()
                .find_map(|permission| permission.group)
                .unwrap_or(group);
        }
        let mut dice = Dice::from(setup.custom);
        // Some cases have only one sort of custom permission, so that apps meet over it.
        let sorts = [
            (Level::Dangerous, None),
            (Level::Dangerous, None),
            (Level::Dangerous, Some(theme.groups[0])),
            (Level::Dangerous, Some(theme.groups[1])),
            (Level::Normal, None),
        ];
        let uniform = style.maybe(1, 3, |style| style.of(sorts));
        for slot in 0..CUSTOM {
            let led = lead
                .and_then(|lead| dice.pick(&lead.guards))
                .filter(|_| slot == 0);
            theme.pool[slot] =
                theme.definition(led.copied().unwrap_or(words.custom[slot]), &mut dice);
            if let Some((level, group)) = uniform {
                theme.pool[slot] = Permission::new(theme.pool[slot].name, level, group);
            }
        }
        theme
    }

    pub fn android(&self) -> bool {
        self.rules != Rules::Certified
    }

    /// A platform permission outside the group.
    fn single(&self, which: usize, dice: &mut Dice) -> Permission {
        let name = self.words.singles[which];
        match [
            Level::Normal,
            Level::Dangerous,
            Level::Signature,
            Level::SignatureOrSystem,
        ]
        .get(which)
        {
            Some(&level) => self.flagged(Permission::new(name, level, None), dice),
            None => self.definition(name, dice),
        }
    }

    /// Any definition of `name`.
    pub fn definition(&self, name: PermId, dice: &mut Dice) -> Permission {
        let group = dice.of([
            None,
            None,
            Some(self.groups[0]),
            Some(self.groups[0]),
            Some(self.groups[1]),
            Some(self.groups[1]),
        ]);
        self.flagged(Permission::new(name, dice.of(LEVELS), group), dice)
    }

    fn flagged(&self, mut permission: Permission, dice: &mut Dice) -> Permission {
        if self.android() && permission.level >= Level::Signature && dice.odds(1, 2) {
            permission.flags = dice.pick(Flag::ALL).copied().into_iter().collect();
        }
        permission
    }

    pub fn platform(&self, setup: &Setup) -> Platform {
        let mut dice = Dice::from(setup.platform.rotate_left(32));
        let own = &self.pool[CUSTOM..];
        let mut platform = Platform::new(self.words.manufacturer, own.iter().copied());
        let names = own.iter().map(|permission| permission.name);
        let needs =
            |(call, times)| -> (_, Set<PermId>) { (call, dice.subset(names.clone(), times, 4)) };
        platform.calls = self
            .words
            .calls
            .into_iter()
            .zip([0, 1, 2])
            .map(needs)
            .collect();
        // The first call hangs on one permission that the user decides.
        let dangerous = own
            .iter()
            .rev()
            .find(|permission| permission.level == Level::Dangerous);
        platform.calls.insert(
            self.words.calls[0],
            dangerous
                .map(|permission| permission.name)
                .into_iter()
                .collect(),
        );
        platform
    }

    /// One of the pool, mostly from the part that this case concentrates on.
    pub fn permission(&self, dice: &mut Dice) -> Permission {
        let breadth = dice.of([self.breadth, self.breadth, self.breadth, self.pool.len()]);
        self.pool[dice.roll(breadth)]
    }

    /// A guard: by name, pinned to the usual definition, or pinned to nearly that.
    pub fn guard(&self, dice: &mut Dice) -> Guard {
        let usual = self.permission(dice);
        let pinned = |level, group| Guard {
            name: usual.name,
            pin: Some(Pin { level, group }),
        };
        match (dice.roll(12), self.android()) {
            (0, _) => pinned(dice.of(LEVELS), usual.group),
            (1 | 2, false) => pinned(
                usual.level,
                dice.of([None, Some(self.groups[0]), Some(self.groups[1])]),
            ),
            (1, true) => PermId::EMPTY.into(),
            (3..8, false) => usual.into(),
            _ => usual.name.into(),
        }
    }

    /// A guard, as often as the style has one, divided by `rarity`.
    pub fn some_guard(&self, dice: &mut Dice, rarity: usize) -> Option<Guard> {
        dice.maybe(self.guarded, 8 * rarity, |dice| self.guard(dice))
    }
}
