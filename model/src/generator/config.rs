//! What all apps and steps of one case have in common: its rules, permissions, odds and size.

use arbitrary::Arbitrary;
use permfuzz_types::{
    ActionKind, Cert, CmpId, Feature, Flag, GroupId, Instance, Level, PermId, Permission, Rules,
    Set,
};

use super::case::StepChoice;
use super::choice::{Chance, Pick};
use super::op::Op;
use super::optional::Optional;
use super::settings::{self as odds, CUSTOM, PERMISSIONS, Percent};
use super::special::{AppsNames, PlatformGroup};
use super::spelling::Spelling;
use super::vocabulary::{Extra, Vocabulary};
use super::world::{Given, Start, World};

/// The choices that hold for a whole case.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct ConfigChoice {
    /// These two count only where the world leaves them open.
    rules: Pick,
    any_state: Chance,
    pub spelling: Spelling,
    pub size: Size,
    pub numbering: Numbering,
    /// The case's own odds, from the lists in `settings`.
    pub families: [Pick; 4],
    guarded: Pick,
    has_provider: Pick,
    uses: Pick,
    says_exported: Pick,
    breadth: Pick,
    alike: Chance,
    pub delivered: Pick,
    pub arrives: Pick,
    /// The threshold that most SDK levels are next to.
    pub threshold: Pick,
    /// Which group the platform has, and which other permissions.
    platform_group: Pick,
    singles: Pick,
    /// Which of the apps' names is a special one, or a padded twin of the platform's.
    special: Pick,
    /// The usual definition of each permission.
    definitions: [Definition; PERMISSIONS],
    /// On a given device: the component that the case is about, and the platform's permissions.
    given_component: [Pick; 2],
    given_names: [Pick; PERMISSIONS - CUSTOM],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Size {
    pub large: Chance,
    many: Pick,
    capacity: Pick,
    offset: Pick,
    /// The app that has many components, permissions or URIs.
    pub app: Pick,
    /// Which of two forms the many things take.
    pub variant: Chance,
}

/// What a large case starts with many of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Many {
    /// Only its history is long.
    Nothing,
    Apps,
    Components,
    Permissions,
    PlatformPermissions,
    Uris,
    Filters,
    Instances,
    Intents,
}

const MANY: odds::Weights<Many> = &[
    (2, Many::Nothing),
    (1, Many::Apps),
    (1, Many::Components),
    (1, Many::Permissions),
    (1, Many::PlatformPermissions),
    (1, Many::Uris),
    (1, Many::Filters),
    (1, Many::Instances),
    (1, Many::Intents),
];

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Numbering {
    pub wide: Chance,
    bits: Pick,
    /// Ids are equal in their low bits. Otherwise they cross the edge.
    congruent: Chance,
    first: Pick,
}

/// The choices behind the definition of a permission.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Definition {
    level: Pick,
    group: Pick,
    /// A protection flag, a known certificate, or neither.
    flag: Pick,
    /// The manifest declares the group too.
    pub with_group: Chance,
}

pub struct Config<'a> {
    pub world: &'a World,
    pub words: &'a Vocabulary,
    pub choice: &'a ConfigChoice,
    pub rules: Rules,
    pub start: Start,
    /// The permissions of this case with their usual definitions: first the apps', then the platform's.
    pub permissions: [(PermId, Definition); PERMISSIONS],
    pub platform_group: PlatformGroup,
    /// The platform's group, then the apps'.
    pub groups: [GroupId; 3],
    /// The share of its odds at which each family of actions is taken.
    pub families: [Percent; 4],
    pub guarded: Percent,
    pub has_provider: Percent,
    pub uses: Percent,
    pub says_exported: Percent,
    breadth: usize,
    /// Around given apps: the one of their components that steps use.
    pub focus: Option<CmpId>,
    /// For a large case: what it has many of, a name for each, and more names for its steps.
    pub many: Option<Many>,
    pub extras: &'a [Extra],
    pub spare: &'a [Extra],
}

impl<'a> Config<'a> {
    pub fn new(world: &'a World, choice: &'a ConfigChoice) -> Self {
        let words = &*world.words;
        let rules = world.rules.unwrap_or(choice.rules.of(Rules::ALL));
        let (splits, special) = (world.has(rules, Feature::Splits), &words.special);
        let real_names = splits && !world.lacks(Optional::SpecialNames);
        let platform_group = special.groups[match () {
            _ if world.lacks(Optional::Splits) => 0,
            _ if real_names => choice.platform_group.weighted(odds::PLATFORM_GROUPS),
            _ => choice.platform_group.below(3),
        }];
        let singles = [
            words.singles,
            words.singles,
            [words.singles[0], PermId::POST_NOTIFICATIONS],
            [PermId::ACROSS_USERS_FULL, PermId::ACROSS_USERS],
        ];
        let singles = &singles[..if splits { 4 } else { 1 }];
        let [third, fourth] = choice.singles.of(singles);
        let third = platform_group.split_from.map_or(third, |split| split.0);
        let ([a, b, c], [first, second]) = (words.custom, platform_group.members);
        let mut names = [a, b, c, first, second, third, fourth];
        let [own, other] = words.custom_groups;
        let mut groups = [platform_group.group, own, other];
        match choice.special.weighted(odds::APPS_NAMES) {
            _ if !rules.has(Feature::GroupOwners) || world.lacks(Optional::SpecialNames) => {}
            AppsNames::Plain => {}
            AppsNames::Undefined => groups[1] = special.undefined,
            AppsNames::PaddedGroup => groups[1] = platform_group.padded.0,
            AppsNames::PaddedPermission => names[0] = platform_group.padded.1,
        }
        let alike = |at| Some(0).filter(|_| at < CUSTOM && choice.alike.is(odds::ALIKE));
        let large = world.wide && choice.size.large.is(odds::LARGE);
        // Steps would be slow to make many grants and delegations.
        let any_state = (choice.any_state).is(if large { odds::USUAL } else { odds::EVEN });
        let start = if any_state { Start::Any } else { Start::Fresh };
        let mut config = Self {
            world,
            words,
            choice,
            rules,
            start: world.start.unwrap_or(start),
            permissions: std::array::from_fn(|at| {
                (names[at], choice.definitions[alike(at).unwrap_or(at)])
            }),
            platform_group,
            groups,
            families: choice.families.map(|pick| pick.weighted(odds::FAMILY)),
            guarded: choice.guarded.of(odds::GUARDED),
            has_provider: choice.has_provider.of(odds::HAS_PROVIDER),
            uses: choice.uses.of(odds::USES),
            says_exported: choice.says_exported.of(odds::SAYS_EXPORTED),
            breadth: choice.breadth.of(odds::BREADTH),
            focus: None,
            many: None,
            extras: &[],
            spare: &[],
        };
        if large {
            config.enlarge();
        }
        if let Some(given) = &world.given {
            config.take_names(given);
        }
        config
    }

    fn enlarge(&mut self) {
        use Many::*;
        let size = self.choice.size;
        let many = match size.many.weighted(MANY) {
            Uris if self.world.lacks(Optional::Providers) => Nothing,
            Components | Filters | Instances | Intents
                if self.world.lacks(Optional::Components) =>
            {
                Nothing
            }
            many => many,
        };
        self.many = Some(many);
        self.families = match many {
            Permissions | PlatformPermissions => odds::FOR_PERMISSIONS,
            Uris => odds::FOR_URIS,
            Filters | Intents => odds::FOR_INTENTS,
            Nothing | Apps | Components | Instances => [100; 4],
        };
        let count = if many == Nothing { 0 } else { self.count() };
        (self.extras, self.spare) = self.words.extras().1.split_at(count);
        let least = if many == Uris { 100 } else { odds::EVEN };
        self.has_provider = self.has_provider.max(least);
        if matches!(many, Permissions | PlatformPermissions) {
            // The names that steps are about come after the many, in any order that a monitor keeps.
            for (at, spare) in self.spare[..CUSTOM].iter().enumerate() {
                self.permissions[at].0 = spare.permission;
            }
            self.groups[1] = self.spare[0].group;
        }
    }

    /// How many things a large case has.
    fn count(&self) -> usize {
        let size = self.choice.size;
        let capacity = size.capacity.weighted(odds::CAPACITIES);
        // Just below the capacity, steps cross it. At it, a narrow count is zero.
        capacity + size.offset.of(&[0, 2, 4, 4, 8, 8, 20]) - 4
    }

    /// Has the case's permissions be names of a given device: a component's guard, and the platform's.
    fn take_names(&mut self, given: &Given) {
        let (picks, own) = (self.choice.given_names, &given.device.platform.permissions);
        let [high, low] = self.choice.given_component.map(|pick| pick.below(256));
        let at = (high << 8 | low) % given.components.len().max(1);
        let (component, guard) = given.components.get(at).copied().unzip();
        self.focus = component.filter(|_| !given.victims.is_empty());
        // Other names have no bearing on the one component.
        for (name, _) in &mut self.permissions[..self.focus.map_or(1, |_| CUSTOM)] {
            *name = guard.flatten().unwrap_or(*name);
        }
        for ((name, _), pick) in self.permissions[CUSTOM..].iter_mut().zip(picks) {
            *name = pick.among(own.keys()).unwrap_or(*name);
        }
        let group = (self.permissions.iter()).find_map(|&(name, _)| own.get(name)?.group);
        self.groups[0] = group.unwrap_or(self.groups[0]);
        // The device has all that is to be guarded, and there are few cases for each of its parts.
        (self.families, self.breadth) = ([100; 4], 1);
        (self.uses, self.guarded) = (odds::USES[3], odds::GUARDED[0]);
    }

    pub fn allows(&self, kind: ActionKind) -> bool {
        self.world.allows(self.rules, kind)
    }

    /// Whether the odds of this case let `step` through.
    pub fn takes(&self, step: &StepChoice) -> bool {
        step.taken.is(match (step.op.kind(), step.op) {
            (Some(kind), _) if self.allows(kind) => {
                let (share, family) = odds::share(kind);
                share * self.families[family] / 100
            }
            (Some(_), _) => 0,
            (None, Op::Again { .. }) => odds::AGAIN,
            (None, Op::Undo { .. }) => odds::UNDO,
            (None, _) => self.many.map_or(0, |_| odds::REPEAT),
        })
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.world.has(self.rules, feature)
    }

    /// A monitor that can do less is likely to be real code, on which no app can be called `android`.
    pub fn spelling(&self) -> Spelling {
        match self.world.is_limited() {
            true => self.choice.spelling.unreserved(),
            false => self.choice.spelling,
        }
    }

    /// One of the permissions, mostly of those that this case concentrates on.
    pub fn permission(&self, pick: Pick) -> (PermId, Definition) {
        self.permissions[pick.mostly(self.breadth, PERMISSIONS)]
    }

    /// `name` as `choice` defines it, and its known certificates.
    pub fn define(&self, name: PermId, choice: Definition) -> (Permission, Option<Set<Cert>>) {
        let level = match choice.level.weighted(odds::LEVELS) {
            Level::Internal if !self.has(Feature::KnownCerts) => Level::Dangerous,
            level => level,
        };
        let [platform, own, other] = self.groups.map(Some);
        let group = choice.group.of(&[
            None, None, None, platform, platform, platform, own, own, other,
        ]);
        let mut permission = Permission::new(name, level, group);
        let (mut known, flags) = (None, Flag::ALL.len());
        match choice.flag.below(2 * flags) {
            _ if level < Level::Signature => {}
            at if at < flags && self.has(Feature::Flags) => {
                permission.flags = [Flag::ALL[at]].into_iter().collect()
            }
            at if at < flags + 3 && self.has(Feature::KnownCerts) => {
                known = Some([self.words.certs[at % 3]].into())
            }
            _ => {}
        }
        (permission, known)
    }

    /// The power of two at which this case's integers lie, if they lie at an edge.
    pub fn edge(&self) -> Option<u128> {
        let Numbering { wide, bits, .. } = self.choice.numbering;
        let edges = odds::INTEGER_BITS.iter().map(|bits| 1 << bits);
        let allowed = edges.filter(|edge| edge - 1 <= u128::from(self.world.max_id));
        wide.is(odds::WIDE_IDS).then(|| bits.among(allowed))?
    }

    /// The id of the first state's instance that is number `index`.
    pub fn instance(&self, index: usize) -> Instance {
        let Numbering {
            first, congruent, ..
        } = self.choice.numbering;
        let (index, first) = (index as u128, first.of(&[1, 1, 0, 2]));
        // Past the highest id, they start again at zero.
        Instance(match self.edge() {
            None => first + index + index / 3,
            Some(edge) if congruent.is(odds::EVEN) && edge < 1 << 64 => {
                first + index / 2 + index % 2 * edge
            }
            Some(edge) => edge - 2 * first + index,
        } as u64)
    }
}
