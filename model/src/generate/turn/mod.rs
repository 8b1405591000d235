//! One step: from a choice to the arguments of an action.

mod grants;
mod intents;
mod packages;
mod providers;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ActionKind, Answer, AppId, CmpId, ComponentKind, Instance, State};

use crate::generate::case::Choice;
use crate::generate::dice::Dice;
use crate::generate::script::{Focus, Script};
use crate::generate::theme::Theme;

/// Which arguments are drawn from all names, and not from those that fit.
#[derive(Clone, Copy)]
pub struct Slip {
    pub who: bool,
    pub what: bool,
    pub how: bool,
}

pub struct Turn<'a> {
    pub script: &'a Script<'a>,
    pub theme: &'a Theme<'a>,
    pub focus: Focus,
    pub spec: &'a Spec,
    pub state: &'a State,
    pub slip: Slip,
    /// This step is aimed at the case's lead.
    pub at_lead: bool,
    pub who: Dice,
    pub what: Dice,
    pub how: Dice,
}

impl<'a> Turn<'a> {
    pub fn new(script: &'a Script<'a>, spec: &'a Spec, choice: Choice) -> Self {
        // One step in four slips, mostly in one argument.
        const SLIPS: [u8; 16] = [1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 4, 3, 5, 6, 7];
        let slip = SLIPS
            .get(usize::from(choice.slip >> 2))
            .copied()
            .unwrap_or_default();
        Self {
            script,
            theme: &script.theme,
            focus: script.focus,
            spec,
            state: spec.state(),
            slip: Slip {
                who: slip & 1 != 0,
                what: slip & 2 != 0,
                how: slip & 4 != 0,
            },
            at_lead: false,
            who: Dice::spread(choice.who.into()),
            what: Dice::spread(choice.what),
            how: Dice::from(choice.how),
        }
    }

    /// An action of this kind or, where the state offers nothing for it, one that prepares for it.
    pub fn action(&mut self, kind: ActionKind) -> Action {
        let kind = self.towards_lead(kind);
        self.or_prepare(kind)
    }

    /// Around given apps, most tries at a component are at the one that the case is led to.
    fn towards_lead(&mut self, kind: ActionKind) -> ActionKind {
        use ActionKind::*;
        let tries = matches!(
            kind,
            Read | Write
                | GrantP
                | RevokeDel
                | StartActivity
                | StartActivityForResult
                | StartService
                | SendBroadcast
                | SendOrderedBroadcast
                | SendStickyBroadcast
                | HasPermission
                | Call
        );
        let Some(lead) = self
            .focus
            .component
            .filter(|_| self.script.led && tries && self.who.odds(2, 3))
        else {
            return kind;
        };
        self.at_lead = true;
        match self
            .spec
            .component(lead)
            .map(|(_, component)| component.kind)
        {
            None => Install,
            Some(ComponentKind::Activity) => StartActivity,
            Some(ComponentKind::Service) => StartService,
            Some(ComponentKind::Receiver) => SendBroadcast,
            Some(_) => self.how.of([Read, Write]),
        }
    }

    fn or_prepare(&mut self, kind: ActionKind) -> Action {
        self.fitting(kind)
            .unwrap_or_else(|| self.or_prepare(self.preparation(kind)))
    }

    /// Each of these is a step closer to `install`, which can always be tried.
    fn preparation(&self, kind: ActionKind) -> ActionKind {
        use ActionKind::*;
        match kind {
            Install | Launch | Update | Uninstall | HasPermission => Install,
            Grant | GrantPermGroup | RequestPermission => HasPermission,
            Revoke => Grant,
            RevokePermGroup => GrantPermGroup,
            _ if self.actor(|_| true).is_none() && self.theme.android() => Launch,
            Stop | ResolveIntent => ReceiveIntent,
            ReceiveIntent => StartActivity,
            _ => HasPermission,
        }
    }

    fn fitting(&mut self, kind: ActionKind) -> Option<Action> {
        use ActionKind as K;
        Some(match kind {
            K::Install => Action::Install(self.install()),
            K::Update => Action::Update(self.update()?),
            K::Uninstall => return self.uninstall(),
            K::Grant => {
                let grouped = self.theme.android();
                let (app, permission) = self.wanted(|wanted| grouped || wanted.group.is_none())?;
                Action::Grant { app, permission }
            }
            K::RequestPermission => {
                let (app, permission) = self.wanted(|_| true)?;
                Action::RequestPermission {
                    app,
                    permission,
                    answer: self.how.of([Answer::Allow, Answer::Deny]),
                }
            }
            K::Revoke => self
                .granted(false)
                .map(|(app, permission)| Action::Revoke { app, permission })?,
            K::GrantPermGroup => {
                let (app, permission) = self.wanted(|wanted| wanted.group.is_some())?;
                Action::GrantPermGroup {
                    app,
                    group: self.group_of(permission),
                }
            }
            K::RevokePermGroup => self
                .granted_group()
                .map(|(app, group)| Action::RevokePermGroup { app, group })?,
            K::HasPermission => Action::HasPermission {
                app: self.app()?,
                permission: self.permission(),
            },
            K::Read | K::Write | K::GrantP | K::RevokeDel => return self.on_provider(kind),
            K::Call => {
                let (
                    calls,
                    Focus {
                        app, permission, ..
                    },
                ) = (self.spec.device().platform.calls.pairs(), self.focus);
                let related = calls
                    .iter()
                    .find(|(_, needs)| needs.contains(permission))
                    .filter(|_| self.what.odds(2, 3));
                let call = related.or_else(|| self.what.pick(calls))?.0;
                Action::Call {
                    instance: self.instance(related.map(|_| app))?,
                    call,
                }
            }
            K::Stop => {
                let spare = self.theme.android()
                    || self.state.running.len() > 1
                    || (self.slip.how && self.slip.what);
                Action::Stop {
                    instance: self.instance(None).filter(|_| spare || self.slip.who)?,
                }
            }
            K::Launch => self.launch()?,
            K::ResolveIntent => self.resolve()?,
            K::ReceiveIntent => self.receive()?,
            _ => self.send(kind)?,
        })
    }

    /// A present app, often the one in focus.
    pub fn app(&mut self) -> Option<AppId> {
        let apps = &self.script.cast.apps;
        match (self.slip.who, self.who.odds(1, 2)) {
            (true, false) => Some(self.who.of(self.theme.words.apps)),
            (true, true) if self.script.acts(self.focus.app) => Some(self.focus.app),
            (false, true) if apps.contains(&self.focus.app) => Some(self.focus.app),
            _ => self.who.pick(apps).copied(),
        }
    }

    /// A running instance of an app that fits, and that may act.
    fn actor(&self, fits: impl Fn(AppId) -> bool) -> Option<Instance> {
        let fitting = |&(_, component): &(Instance, CmpId)| {
            self.spec
                .component(component)
                .is_some_and(|(app, _)| fits(app) && self.script.acts(app))
        };
        { self.who }
            .find(self.state.running.pairs(), fitting)
            .map(|pair| pair.0)
    }

    /// A running instance: of the `preferred` app, of the app in focus, or any.
    pub fn instance(&mut self, preferred: Option<AppId>) -> Option<Instance> {
        if self.slip.who && self.script.victims.is_empty() {
            let unrelated = Instance(self.who.roll(9) as u64);
            return Some(self.who.of([self.focus.instance, unrelated, unrelated]));
        }
        let wanted = preferred.or(self.who.odds(1, 2).then_some(self.focus.app));
        wanted
            .and_then(|wanted| self.actor(|app| app == wanted))
            .or_else(|| self.actor(|_| true))
    }

    fn launch(&mut self) -> Option<Action> {
        let (app, any) = (self.app()?, self.slip.what);
        let members = &self.script.cast.components;
        let own = members
            .iter()
            .find(|member| member.owner == app && member.kind == ComponentKind::Activity);
        let other = self.what.find(members, |member| {
            self.script.acts(member.owner) && (any || member.kind == ComponentKind::Activity)
        });
        let member = own.filter(|_| !any && self.what.odds(3, 4)).or(other)?;
        Some(Action::Launch {
            app: if self.slip.who { app } else { member.owner },
            component: member.name,
        })
    }
}
