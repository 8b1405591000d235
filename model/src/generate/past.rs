//! Fills a fresh state with anything that `valid_state` permits, whether or not a history leads there.

use permfuzz_types::{
    Access, AppId, CmpId, Instance, Intent, IntentKind, Scheme, Sent, State, Uri,
};

use super::cast::Cast;
use super::device::Defined;
use super::dice::Dice;
use super::theme::Theme;
use super::vocabulary::{APPS, COMPONENTS};

pub const ACCESSES: [Access; 3] = [Access::Read, Access::Write, Access::Both];
pub const INTENT_KINDS: [IntentKind; 3] = [
    IntentKind::Activity,
    IntentKind::Service,
    IntentKind::Broadcast,
];

impl Theme<'_> {
    pub fn fill(&self, state: &mut State, defined: &[Defined], past: &[u64], huge_ids: bool) {
        let mut dice = Dice::from(past[0].rotate_left(32));
        if dice.odds(1, 8) {
            let far = if huge_ids {
                dice.of([1000, u64::MAX - 1, u64::MAX])
            } else {
                1000
            };
            let last = state
                .running
                .keys()
                .last()
                .and_then(|last| state.running.remove(last));
            state
                .running
                .extend(last.map(|component| (Instance(far), component)));
        }
        let cast = Cast::of(state, &[]);
        for &word in past {
            let mut dice = Dice::from(word);
            let Some(&app) = dice.pick(&cast.apps) else {
                return;
            };
            match dice.roll(9) {
                0 | 1 => self.past_grant(state, app, defined, &mut dice),
                2 if self.android() => {
                    // Nothing says that an app has the grants that its installation would give.
                    let early = state.install_time.remove(app).unwrap_or_default();
                    let granted = state.perms.get_mut(app).into_iter();
                    granted.for_each(|granted| early.iter().for_each(|name| granted.remove(name)));
                }
                2 => state
                    .granted_groups
                    .insert(app, dice.subset(self.groups, 2, 3)),
                3 | 4 => self.past_permanent(state, app, &cast, &mut dice),
                5 | 6 => {
                    let holder = dice.pick(state.running.pairs()).map(|pair| pair.0);
                    if let Some((holder, (provider, uri))) =
                        holder.zip(self.past_target(state, &cast, &mut dice))
                    {
                        state
                            .del_t_perms
                            .insert((holder, provider, uri), dice.of(ACCESSES));
                    }
                }
                7 => self.past_intent(state, app, &cast, &mut dice),
                _ => state.res_cont.insert(
                    (app, dice.of(self.words.resources)),
                    dice.of(self.words.values),
                ),
            }
        }
    }

    fn past_grant(&self, state: &mut State, app: AppId, defined: &[Defined], dice: &mut Dice) {
        let name = self.permission(dice).name;
        let permitted = if self.android() {
            state
                .present()
                .any(|(other, _, manifest)| other == app && manifest.uses.contains(name))
        } else {
            defined.iter().any(|(known, _)| known.name == name)
        };
        if let Some(granted) = state.perms.get_mut(app).filter(|_| permitted) {
            granted.insert(name);
            if self.android() {
                let mut early = state.install_time.remove(app).unwrap_or_default();
                if dice.odds(1, 3) {
                    early.insert(name)
                } else {
                    early.remove(name)
                }
                state
                    .install_time
                    .extend((!early.is_empty()).then_some((app, early)));
            }
        }
    }

    /// A present provider and a URI, which it serves wherever `valid_state` asks for that.
    fn past_target(&self, state: &State, cast: &Cast, dice: &mut Dice) -> Option<(CmpId, Uri)> {
        let found = dice.find(&cast.resources, |found| {
            state.res_cont.contains_key((found.owner, found.resource))
        })?;
        let stray = dice.maybe(usize::from(!self.android()), 8, |dice| {
            dice.of(self.words.authorities[0].1)
        });
        Some((found.provider, stray.unwrap_or(found.uri)))
    }

    fn past_permanent(&self, state: &mut State, app: AppId, cast: &Cast, dice: &mut Dice) {
        let mut key = self
            .past_target(state, cast, dice)
            .map(|(provider, uri)| (app, provider, uri));
        if !self.android() && dice.odds(1, 4) {
            // `certified` says nothing of these: the app or the provider may be absent.
            let anything = self.words.components[dice.roll(APPS)][dice.roll(COMPONENTS)];
            let (provider, uri) = key
                .filter(|_| dice.odds(1, 2))
                .map_or((anything, self.words.authorities[0].1[0]), |key| {
                    (key.1, key.2)
                });
            key = Some((dice.of(self.words.apps), provider, uri));
        }
        if let Some(key) = key {
            state.del_p_perms.insert(key, dice.of(ACCESSES));
        }
    }

    fn past_intent(&self, state: &mut State, app: AppId, cast: &Cast, dice: &mut Dice) {
        let target = dice.pick(&cast.components).filter(|_| dice.odds(3, 4));
        let fitting = target
            .and_then(|target| target.started_by())
            .filter(|_| dice.odds(3, 4));
        let mut intent = Intent::new(
            fitting.unwrap_or(dice.of(INTENT_KINDS)),
            target.map(|target| target.name),
        );
        intent.guard = dice.maybe(1, 2, |dice| self.guard(dice));
        if let Some(found) = dice.pick(&cast.resources).filter(|_| dice.odds(1, 2)) {
            (intent.data.uri, intent.data.scheme, intent.access) =
                (Some(found.uri), Scheme::Content, dice.of(ACCESSES));
        }
        let sender = Instance(dice.roll(6) as u64);
        state.sent_intents.insert(
            dice.of(self.words.intents),
            Sent::new(sender, self.android().then_some(app), intent),
        );
    }
}
