//! From a step's choices to an action: each [`Argument`] is looked up in the live state.

mod grants;
mod intents;
mod packages;
mod providers;
mod recent;

use std::sync::OnceLock;

use permfuzz_spec::Spec;
use permfuzz_types::{
    Action, ActionKind, Answer, AppId, CmpId, ComponentKind, Instance, IntentId, Package,
};
pub use recent::Recent;
use smallvec::SmallVec;

use super::choice::{Argument, Pick, Source};
use super::config::Config;
use super::device::DeviceChoice;
use super::op::{AppPermission, Body, Op};
use super::settings::{self as odds, APPS};

/// What a step does: one action, or a few of which each depends on the answer to the last.
#[derive(Clone, Debug)]
pub enum Plan {
    Act(Action),
    InstallAndStart(Package),
    /// Sends an intent, and then resolves it.
    SendAndDeliver(Action),
    /// Resolves a pending intent if it has no target, and then receives it.
    Resolve(IntentId),
    Receive(IntentId),
    /// Stops an app's instances if they are in the way, and uninstalls it.
    Remove(AppId),
    /// Starts an instance of a component.
    Start(CmpId),
    /// With the number of its turns.
    Loop(Body, usize),
}

impl Plan {
    /// An earlier action once more. An intent is also delivered.
    pub fn again(action: Action) -> Self {
        match action.sending() {
            Some(_) => Self::SendAndDeliver(action),
            None => Self::Act(action),
        }
    }
}

/// The first package of each app name, made when it is first needed.
pub struct Packages<'a>(pub &'a DeviceChoice, pub [OnceLock<Package>; APPS]);

impl Packages<'_> {
    pub fn get(&self, slot: usize, config: &Config<'_>) -> Package {
        self.1[slot]
            .get_or_init(|| config.first_package(slot, self.0))
            .clone()
    }
}

pub struct Resolver<'a> {
    pub config: &'a Config<'a>,
    pub packages: &'a Packages<'a>,
    pub spec: &'a Spec,
    pub recent: &'a Recent,
    /// Which turn of a loop this is. Each turn moves every pick on by one.
    pub turn: usize,
}

impl Resolver<'_> {
    /// None if nothing fits. `Again` and `Undo` are about the history, which is not known here.
    pub fn plan(&self, op: &Op) -> Option<Plan> {
        let kind = op.kind();
        // Around given apps these questions tell no goal anything, so they try the case's target.
        if let Op::Call {
            instance,
            call: other,
        }
        | Op::HasPermission(AppPermission {
            app: instance,
            permission: other,
        }) = *op
            && let Some(target) = self
                .config
                .target
                .filter(|_| !self.config.world.victims().is_empty())
        {
            let (instance, provider) = (self.instance(instance, None)?, target.component);
            return match (target.uri, other.pick.below(2)) {
                (None, _) => self.send_to(instance, target.component),
                (Some(uri), 0) => Some(Plan::Act(Action::Read {
                    instance,
                    provider,
                    uri,
                })),
                (Some(uri), _) => Some(Plan::Act(Action::Write {
                    instance,
                    provider,
                    uri,
                    value: self.config.words.values[0],
                })),
            };
        }
        Some(Plan::Act(match *op {
            Op::Install {
                app,
                as_other,
                reshaped,
                start,
                edits,
            } => match self.install(app, [as_other, reshaped], edits)? {
                package if start.is(odds::EVEN) && self.acts(package.app) => {
                    return Some(Plan::InstallAndStart(package));
                }
                package => Action::Install(package),
            },
            Op::Update {
                app,
                from_first,
                reshaped,
                edits,
            } => Action::Update(self.update(app, [from_first, reshaped], edits)?),
            Op::Uninstall { app, stop_first } => match self.user_app(app)? {
                app if stop_first.is(odds::STOP_FIRST) => return Some(Plan::Remove(app)),
                app => Action::Uninstall { app },
            },
            Op::Grant(of) => self.on_permission(of, |app, permission| {
                Some(Action::Grant { app, permission })
            })?,
            Op::Revoke(of) => self.on_permission(of, |app, permission| {
                Some(Action::Revoke { app, permission })
            })?,
            Op::GrantPermGroup(of) => {
                self.on_group(of, |app, group| Action::GrantPermGroup { app, group })?
            }
            Op::RevokePermGroup(of) => {
                self.on_group(of, |app, group| Action::RevokePermGroup { app, group })?
            }
            Op::HasPermission(of) => self.has_permission(of)?,
            Op::RequestPermission { of, allow } => {
                let answer = if allow.is(odds::EVEN) {
                    Answer::Allow
                } else {
                    Answer::Deny
                };
                self.on_permission(of, |app, permission| {
                    Some(Action::RequestPermission {
                        app,
                        permission,
                        answer,
                    })
                })?
            }
            Op::Read(at) => self.read(at)?,
            Op::Write { at, value } => self.write(at, value)?,
            Op::GrantP {
                at,
                app,
                access,
                prefix,
            } => self.grant_p(at, app, access, prefix)?,
            Op::RevokeDel { at, access } => self.revoke_del(at, access)?,
            Op::StartActivity(send) => {
                return self.send(kind?, &send, |sending, _| Action::StartActivity(sending));
            }
            Op::StartActivityForResult { send, token } => {
                let token = token.of(&[
                    None,
                    Some(0),
                    Some(7),
                    self.config.edge().map(|edge| (edge - 1) as u64),
                ]);
                return self.send(kind?, &send, |sending, _| {
                    Action::StartActivityForResult(sending, token)
                });
            }
            Op::StartService(send) => {
                return self.send(kind?, &send, |sending, _| Action::StartService(sending));
            }
            Op::SendBroadcast(send) => return self.send(kind?, &send, Action::SendBroadcast),
            Op::SendOrderedBroadcast(send) => {
                return self.send(kind?, &send, Action::SendOrderedBroadcast);
            }
            Op::SendStickyBroadcast(send) => {
                return self.send(kind?, &send, |sending, _| {
                    Action::SendStickyBroadcast(sending)
                });
            }
            Op::ResolveIntent { intent, app } => self.resolve_intent(intent, app)?,
            Op::ReceiveIntent {
                intent,
                sender,
                app,
            } => self.receive_intent(intent, sender, app)?,
            Op::Stop { instance } => {
                // Without `launch`, nothing more can start once the last instance has stopped.
                let spare = self.spec.state().running.len() > 1 || self.allows(ActionKind::Launch);
                let instance = self.instance(instance, None)?;
                (spare || self.spec.app_of(instance).is_none())
                    .then_some(Action::Stop { instance })?
            }
            Op::Call { instance, call } => self.call(instance, call)?,
            Op::Launch { app, activity } => self.launch(app, activity)?,
            Op::Repeat { body, turns } => {
                // What only refusals use up is small.
                let turns = turns.of(&odds::TURNS[..if body == Body::Same { 2 } else { 3 }]);
                return self.config.crowd.map(|_| Plan::Loop(body, turns));
            }
            Op::Again { .. } | Op::Undo { .. } => return None,
        }))
    }

    /// The next action of `plan`, and what is left of it after that.
    pub fn unfold(&self, plan: Plan) -> Option<(Action, Option<Plan>)> {
        match plan {
            Plan::Act(action) => Some((action, None)),
            Plan::InstallAndStart(package) => {
                let first = package
                    .manifest
                    .components
                    .first()
                    .map(|first| Plan::Start(first.name));
                Some((Action::Install(package), first))
            }
            Plan::SendAndDeliver(action) => {
                let id = action.sending()?.id;
                Some((action, Some(Plan::Resolve(id))))
            }
            Plan::Resolve(intent) => match self.resolution(intent) {
                Some(action) => Some((action, Some(Plan::Receive(intent)))),
                None => self.unfold(Plan::Receive(intent)),
            },
            Plan::Receive(intent) => Some((self.reception(intent)?, None)),
            Plan::Remove(app) => Some(match self.in_the_way(app) {
                Some(instance) => (Action::Stop { instance }, Some(Plan::Remove(app))),
                None => (Action::Uninstall { app }, None),
            }),
            Plan::Start(component) => self.unfold(self.start(component)?),
            Plan::Loop(..) => None,
        }
    }

    fn allows(&self, kind: ActionKind) -> bool {
        self.config.world.allows(self.config.rules, kind)
    }

    fn pick<T: Copy>(&self, pick: Pick, items: impl Iterator<Item = T>) -> Option<T> {
        let items: SmallVec<[T; 32]> = items.collect();
        Some(items[pick.position(items.len(), self.turn)?])
    }

    /// An argument: the `recent` one, one of the `fitting` ones, or `any`.
    fn choose<T: Copy + PartialEq>(
        &self,
        argument: Argument,
        recent: Option<T>,
        fitting: impl Iterator<Item = T>,
        any: impl FnOnce(Pick) -> Option<T>,
    ) -> Option<T> {
        let fitting: SmallVec<[T; 32]> = match argument.source {
            Source::Any => return any(argument.pick),
            Source::Stale if recent.is_some() => return recent,
            _ => fitting.collect(),
        };
        let recent = recent.filter(|it| argument.source == Source::Recent && fitting.contains(it));
        recent.or_else(|| Some(fitting[argument.pick.position(fitting.len(), self.turn)?]))
    }

    /// Given apps are only installed and called on.
    fn acts(&self, app: AppId) -> bool {
        !self
            .config
            .world
            .victims()
            .iter()
            .any(|victim| victim.app == app)
    }

    /// Some present app that `fits`. A wrong one has any name.
    fn app(
        &self,
        argument: Argument,
        recent: AppId,
        fits: impl Fn(AppId) -> bool,
    ) -> Option<AppId> {
        let present = self.spec.state().perms.keys();
        let fitting = present.filter(|&app| self.acts(app) && fits(app));
        let recent = Some(recent).filter(|&app| self.acts(app));
        self.choose(argument, recent, fitting, |pick| {
            Some(pick.of(&self.config.words.apps))
        })
    }

    /// The running instances of apps that may act, each with its app.
    fn running(&self) -> impl Iterator<Item = (Instance, AppId)> + Clone {
        let running = self.spec.state().running.iter();
        let owned =
            running.filter_map(|(id, &component)| Some((id, self.spec.component(component)?.0)));
        owned.filter(|&(_, app)| self.acts(app))
    }

    /// Some running instance, of `app` if that has any. A wrong one is near a right one.
    fn instance(&self, argument: Argument, app: Option<AppId>) -> Option<Instance> {
        let app = app.or((argument.source == Source::Recent).then_some(self.recent.app));
        let app = app.filter(|&app| self.running().any(|(_, other)| other == app));
        let fitting = self
            .running()
            .filter(|&(_, other)| app.is_none_or(|app| app == other));
        let near = |pick: Pick| {
            let right = pick.among(self.running()).map_or(0, |(id, _)| id.0);
            let far = self.config.edge().map_or(4, |edge| edge as u64);
            Some(Instance(right ^ Pick(pick.0 / 8).of(&[1, 2, far, far])))
        };
        let instance = self.choose(
            argument,
            Some(self.recent.instance),
            fitting.map(|found| found.0),
            near,
        )?;
        self.spec
            .app_of(instance)
            .is_none_or(|app| self.acts(app))
            .then_some(instance)
    }

    /// The components of the present apps, each after its app.
    fn components(&self) -> impl Iterator<Item = (AppId, &permfuzz_types::Component)> + Clone {
        let present = self.spec.state().present();
        present.flat_map(|(app, _, manifest)| manifest.components.iter().map(move |c| (app, c)))
    }

    /// A component of any kind, present or not.
    fn any_component(&self, pick: Pick) -> Option<CmpId> {
        match pick.0 {
            ..192 => Some(pick.among(self.components())?.1.name),
            _ => Some(pick.of(self.config.words.components.as_flattened())),
        }
    }

    fn launch(&self, app: Argument, activity: Argument) -> Option<Action> {
        let activities = |app| {
            let components = self
                .spec
                .manifest(app)
                .into_iter()
                .flat_map(|m| &m.components);
            components
                .filter(|c| c.kind == ComponentKind::Activity)
                .map(|c| c.name)
        };
        let app = self.app(app, self.recent.app, |app| activities(app).next().is_some())?;
        let component = self.choose(activity, self.recent.component, activities(app), |pick| {
            self.any_component(pick)
        })?;
        Some(Action::Launch { app, component })
    }
}
