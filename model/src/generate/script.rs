//! Resolves the choices of a case, one step at a time, against the live state.

use std::collections::VecDeque;

use permfuzz_spec::Spec;
use permfuzz_types::{
    Action, ActionKind, AppId, CmpId, Instance, IntentId, Map, Outcome, Package, PermId, Returned,
    Rules, State, Uri,
};

use super::case::{Choice, Setup};
use super::cast::Cast;
use super::dice::Dice;
use super::menu::{menu, sequels};
use super::theme::Theme;
use super::turn::Turn;
use super::{Case, Start, World};

const ECHOES: usize = 6;

/// What the last steps were about. Later ones often come back to it, even once it is gone: that is
/// how an effect gets probed, and how stale records come to light.
#[derive(Clone, Copy)]
pub struct Focus {
    pub app: AppId,
    pub instance: Instance,
    pub permission: PermId,
    pub component: Option<CmpId>,
    pub resource: Option<(CmpId, Uri)>,
    pub intent: IntentId,
}

/// The actions of one case. Ask for the [`next`](Self::next), perform it, and [`note`](Self::note) it.
pub struct Script<'a> {
    pub(super) setup: &'a Setup,
    pub(super) theme: Theme<'a>,
    pub(super) victims: &'a [Package],
    pub(super) cast: Cast,
    pub(super) focus: Focus,
    /// The focus on a given app's component stays put.
    pub(super) led: bool,
    menu: Vec<ActionKind>,
    /// The last accepted actions, some of which get repeated.
    echoes: VecDeque<Action>,
    /// The app of each instance, for when it has stopped.
    instances: Map<Instance, AppId>,
    /// The last action that was accepted and was no mere question.
    pub(super) last: Option<ActionKind>,
    choices: &'a [Choice],
}

impl<'a> Script<'a> {
    pub(super) fn begin(world: &'a World, case: &'a Case) -> (Spec, Self) {
        let setup = &case.setup;
        let mut dice = Dice::spread(setup.kind.into());
        let rules = dice.of([Rules::Certified, Rules::Android6]);
        let start = dice.of([Start::Fresh, Start::Any]);
        let rules = world.rules.unwrap_or(rules);
        let lead = world
            .given
            .as_ref()
            .and_then(|given| given.lead(Dice::from(setup.layout)));
        let theme = Theme::new(world, setup, rules, lead);
        let device = match &world.given {
            Some(given) => given.device.clone(),
            None => {
                let (mut device, defined) = theme.device(setup);
                if world.start.unwrap_or(start) == Start::Any {
                    theme.fill(&mut device.state, &defined, &setup.past, world.huge_ids);
                }
                device
            }
        };
        let spec = Spec::new(device).expect("a history starts from a valid state");

        let victims = world.fixed().unwrap_or_default();
        let focus = Focus {
            app: theme.words.apps[0],
            instance: Instance(1),
            permission: theme.pool[0].name,
            component: lead.map(|lead| lead.component),
            resource: lead.and_then(|lead| Some((lead.component, lead.uri?))),
            intent: theme.words.intents[0],
        };
        let instances = spec
            .state()
            .running
            .keys()
            .filter_map(|id| Some((id, spec.app_of(id)?)))
            .collect();
        let (cast, menu) = (
            Cast::of(spec.state(), victims),
            menu(
                setup.swarm,
                rules,
                theme.providers > 0,
                world.given.is_some(),
            ),
        );
        (
            spec,
            Self {
                setup,
                theme,
                victims,
                cast,
                focus,
                led: lead.is_some(),
                menu,
                echoes: VecDeque::with_capacity(ECHOES),
                instances,
                last: None,
                choices: &case.steps,
            },
        )
    }

    /// The next action, in the state of `spec`. None at the end of the case.
    pub fn next(&mut self, spec: &Spec) -> Option<Action> {
        let (&choice, rest) = self.choices.split_first()?;
        self.choices = rest;
        Some(self.propose(spec, choice))
    }

    /// The action that `choice` would stand for now.
    pub(crate) fn propose(&self, spec: &Spec, choice: Choice) -> Action {
        // The same question after a change, or the same change twice, is how caches come to light.
        if choice.slip >= 232
            && let Some(echo) = self.echoes.get(usize::from(choice.who) % ECHOES)
        {
            return echo.clone();
        }
        let sequels = self
            .last
            .filter(|_| choice.slip >= 160)
            .map_or(&[][..], sequels);
        let menu = if sequels.is_empty() {
            &self.menu
        } else {
            sequels
        };
        let kind = menu[(usize::from(choice.action) * menu.len()) >> 8];
        let kind = if (kind as usize) < self.theme.rules.actions().len() {
            kind
        } else {
            ActionKind::HasPermission
        };
        Turn::new(self, spec, choice).action(kind)
    }

    /// An id that is not pending, unless all are.
    pub(crate) fn free_intent(&self, state: &State) -> IntentId {
        let free = self
            .theme
            .words
            .intents
            .into_iter()
            .find(|&id| !state.sent_intents.contains_key(id));
        free.unwrap_or(self.focus.intent)
    }

    /// Whether `app` may do anything but be installed and be called on.
    pub(super) fn acts(&self, app: AppId) -> bool {
        !self.victims.iter().any(|victim| victim.app == app)
    }

    /// Takes note of an action that was performed. `spec` has the state after it.
    pub fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        let Ok(returned) = outcome else {
            return;
        };
        if !matches!(
            action,
            Action::ReceiveIntent { .. } | Action::ResolveIntent { .. }
        ) {
            self.echoes.truncate(ECHOES - 1);
            self.echoes.push_front(action.clone());
        }
        if !sequels(action.kind()).is_empty() {
            self.last = Some(action.kind());
        }
        let before = self.focus;
        self.follow(action, returned, spec);
        if self.led {
            self.focus.component = before.component;
            self.focus.resource = before.resource.or(self.focus.resource);
        }
        match action {
            Action::Install(_) | Action::Update(_) | Action::Uninstall { .. } => {
                self.cast.refresh(spec.state(), self.victims)
            }
            // Nothing can start an instance any more, so a few last steps will do.
            Action::Stop { .. } if !self.theme.android() && spec.state().running.is_empty() => {
                self.choices = &self.choices[..self.choices.len().min(3)];
            }
            _ => {}
        }
    }

    fn follow(&mut self, action: &Action, returned: Option<Returned>, spec: &Spec) {
        let focus = &mut self.focus;
        match *action {
            Action::Install(Package {
                app, ref manifest, ..
            })
            | Action::Update(Package {
                app, ref manifest, ..
            }) => {
                focus.app = app;
                focus.permission = manifest
                    .defines
                    .first()
                    .map_or(focus.permission, |declared| declared.name);
            }
            Action::Uninstall { app } => focus.app = app,
            Action::GrantPermGroup { app, group } | Action::RevokePermGroup { app, group } => {
                let member = self
                    .theme
                    .pool
                    .iter()
                    .rev()
                    .find(|permission| permission.group == Some(group));
                (focus.app, focus.permission) =
                    (app, member.map_or(focus.permission, |member| member.name));
            }
            Action::Grant { app, permission }
            | Action::Revoke { app, permission }
            | Action::RequestPermission {
                app, permission, ..
            } => {
                (focus.app, focus.permission) = (app, permission);
            }
            Action::GrantP {
                provider, uri, app, ..
            } => (focus.app, focus.resource) = (app, Some((provider, uri))),
            Action::Write { provider, uri, .. } | Action::RevokeDel { provider, uri, .. } => {
                focus.resource = Some((provider, uri))
            }
            Action::Stop { instance } => {
                focus.instance = instance;
                // Its app may be free to leave now.
                focus.app = self.instances.remove(instance).unwrap_or(focus.app);
            }
            Action::ResolveIntent { intent, .. } => focus.intent = intent,
            Action::ReceiveIntent { app, .. } | Action::Launch { app, .. } => {
                if let Some(Returned::Instance(started)) = returned {
                    (focus.app, focus.instance) = (app, started);
                    self.instances.insert(started, app);
                    let handed = spec.state().del_t_perms.keys().find(|key| key.0 == started);
                    focus.resource = handed
                        .map(|(_, provider, uri)| (provider, uri))
                        .or(focus.resource);
                }
            }
            _ => {
                if let Some(sending) = action.sending() {
                    (focus.intent, focus.instance) = (sending.id, sending.instance);
                    focus.component = sending.intent.target.or(focus.component);
                }
            }
        }
    }
}
