//! One step: from a choice to the arguments of an action. Intents are in `intents`.

use std::sync::Arc;

use permfuzz_spec::Spec;
use permfuzz_types::{
    Action, ActionKind, Answer, AppId, CmpId, ComponentKind, GroupId, Instance, Level, Manifest,
    Package, PermId, Permission, Set, State, Uri,
};

use super::case::Choice;
use super::dice::Dice;
use super::past::ACCESSES;
use super::script::{Focus, Script};
use super::theme::Theme;
use super::vocabulary::{APPS, COMPONENTS};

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

    fn permission(&mut self) -> PermId {
        let other = self.theme.permission(&mut self.what).name;
        self.what.of([self.focus.permission, other, other])
    }

    fn group_of(&mut self, permission: PermId) -> GroupId {
        let group = self
            .spec
            .definition(permission)
            .and_then(|(_, defined)| defined.group);
        group
            .filter(|_| !self.slip.how)
            .unwrap_or(self.how.of(self.theme.groups))
    }

    /// An app, and a dangerous permission that it uses.
    fn wanted(&mut self, fits: impl Fn(Permission) -> bool) -> Option<(AppId, PermId)> {
        let first = self.app()?;
        if self.slip.what || self.slip.who {
            return Some((first, self.permission()));
        }
        let (spec, again) = (self.spec, self.slip.how);
        let grantable = |&name: &PermId| {
            spec.definition(name)
                .is_some_and(|(_, found)| found.level == Level::Dangerous && fits(found))
        };
        let names: Set<PermId> = self
            .theme
            .pool
            .iter()
            .map(|permission| permission.name)
            .filter(grantable)
            .collect();
        let (focus, apps) = (self.focus.permission, &self.script.cast.apps);
        [first].iter().chain(apps).find_map(|&app| {
            let (uses, granted) = (&spec.manifest(app)?.uses, self.state.perms.get(app)?);
            let wants: Set<PermId> = names
                .iter()
                .filter(|&name| {
                    uses.contains(name)
                        && (again
                            || !self.spec.holds(app, name.into())
                            || (!granted.contains(name) && self.what.odds(1, 3)))
                })
                .collect();
            let name = if wants.contains(focus) && self.what.odds(1, 2) {
                focus
            } else {
                self.what.member(&wants)?
            };
            Some((app, name))
        })
    }

    /// An app and one of the user's grants to it.
    fn granted(&mut self, grouped: bool) -> Option<(AppId, PermId)> {
        if self.slip.what || self.slip.who {
            return Some((self.app()?, self.permission()));
        }
        let (state, spec, any) = (self.state, self.spec, self.slip.how);
        let revocable = |app, name| {
            (any || !state
                .install_time
                .get(app)
                .is_some_and(|early| early.contains(name)))
                && (!grouped
                    || spec
                        .definition(name)
                        .is_some_and(|(_, found)| found.group.is_some()))
        };
        let (app, names) = self.who.find(state.perms.pairs(), |(app, names)| {
            names.iter().any(|name| revocable(*app, name))
        })?;
        let names = names.iter().filter(|&name| revocable(*app, name)).collect();
        Some((*app, self.what.member(&names)?))
    }

    fn granted_group(&mut self) -> Option<(AppId, GroupId)> {
        if self.theme.android() || self.slip.what || self.slip.who {
            return self
                .granted(true)
                .map(|(app, name)| (app, self.group_of(name)));
        }
        let (app, groups) = self
            .who
            .find(self.state.granted_groups.pairs(), |(_, groups)| {
                !groups.is_empty()
            })?;
        Some((*app, self.what.member(groups)?))
    }

    fn install(&mut self) -> Package {
        let absent = |app: &AppId| self.spec.manifest(*app).is_none();
        if let Some(victim) = self
            .what
            .find(self.script.victims, |victim| absent(&victim.app))
            .filter(|_| self.how.odds(1, 2))
        {
            return victim.clone();
        }
        let apps = &self.theme.words.apps;
        let back = Some(&self.focus.app).filter(|app| absent(app) && self.who.odds(2, 3));
        let app = back.or_else(|| self.who.find(apps, |app| self.slip.who || absent(app)));
        let slot = apps
            .iter()
            .position(|known| Some(known) == app)
            .unwrap_or_default();
        let mut package = self.version(slot);
        // Another app may take over the components and authorities of one that has left.
        if let Some(&heir) = self.who.find(apps, absent).filter(|_| self.who.odds(1, 6)) {
            package.app = heir;
        }
        let manifest = Arc::make_mut(&mut package.manifest);
        if self.slip.how {
            self.theme.spoil(slot, manifest, &mut self.how);
        }
        if !self.slip.what {
            let shared = self.theme.android().then_some(package.cert);
            let definer = |name| {
                self.spec
                    .definition(name)
                    .and_then(|(definer, _)| self.spec.cert(definer?))
            };
            manifest
                .defines
                .retain(|declared| definer(declared.name).is_none_or(|cert| Some(cert) == shared));
        }
        package
    }

    /// The app of `slot` as it first was, or with other permissions, or with another identity.
    fn version(&mut self, slot: usize) -> Package {
        let mut choice = self.script.setup.apps[slot];
        let noise = (self.how.roll(1 << 30) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        match self.how.roll(6) {
            0 | 1 => choice.permissions ^= noise,
            2 => {
                (choice.identity, choice.permissions) = (
                    choice.identity ^ noise,
                    choice.permissions ^ noise.rotate_left(20),
                )
            }
            3 => choice.components[self.how.roll(COMPONENTS)].detail ^= noise,
            _ => {}
        }
        let mut package = self.theme.package(slot, &choice);
        // Shapes that no first state has: a provider may come first, or be all there is.
        match self.how.roll(16) {
            0 | 1 => Arc::make_mut(&mut package.manifest).components.reverse(),
            2 => _ = Arc::make_mut(&mut package.manifest).components.remove(0),
            _ => {}
        }
        package
    }

    fn update(&mut self) -> Option<Package> {
        let app = self.app()?;
        let user = self.state.manifests.contains_key(app) || self.slip.who;
        let app = if user {
            app
        } else {
            *self
                .who
                .find(&self.state.apps, |&app| self.script.acts(app))?
        };
        let slot = self.theme.words.apps.iter().position(|&known| known == app);
        let mut package = self.version(slot.unwrap_or(APPS - 1));
        package.app = app;
        if let Some(current) = self
            .spec
            .manifest(app)
            .filter(|_| slot.is_none() || self.what.odds(2, 3))
        {
            let mut manifest = Manifest::clone(current);
            self.theme.revise(&mut manifest, &mut self.what);
            package.manifest = Arc::new(manifest);
            let had = self
                .state
                .res_cont
                .keys()
                .filter(|key| key.0 == app)
                .map(|key| key.1);
            package.resources = self.how.subset(had.chain(self.theme.words.resources), 7, 8);
        }
        if self.slip.how {
            self.theme.spoil(
                slot.unwrap_or_default(),
                Arc::make_mut(&mut package.manifest),
                &mut self.how,
            );
        }
        package.cert = self
            .spec
            .cert(app)
            .filter(|_| !self.slip.what)
            .unwrap_or(package.cert);
        Some(package)
    }

    fn uninstall(&mut self) -> Option<Action> {
        if self.slip.who || self.slip.what {
            return Some(Action::Uninstall { app: self.app()? });
        }
        // An app that others depend on leaves the most behind.
        let owner = self
            .focus
            .resource
            .and_then(|(provider, _)| self.spec.component(provider))
            .map(|(owner, _)| owner);
        let definer = self
            .spec
            .definition(self.focus.permission)
            .and_then(|(definer, _)| definer);
        let wanted = match self.script.last {
            Some(ActionKind::Grant | ActionKind::Revoke | ActionKind::RequestPermission) => {
                self.what.of([definer, definer, definer, None])
            }
            _ => self.what.of([
                Some(self.focus.app),
                Some(self.focus.app),
                owner,
                definer,
                None,
            ]),
        };
        let removable =
            |&app: &AppId| self.state.manifests.contains_key(app) && self.script.acts(app);
        let app = wanted
            .filter(removable)
            .or_else(|| { self.who }.find(&self.state.apps, removable).copied())?;
        match self.actor(|other| other == app) {
            Some(instance) if !self.theme.android() && !self.slip.how => self
                .actor(|other| other != app)
                .map(|_| Action::Stop { instance }),
            _ => Some(Action::Uninstall { app }),
        }
    }

    /// A provider and a URI: the pair in focus, a delegated one, or any that is mapped.
    /// With them comes an app that has some claim to them.
    pub fn resource(&mut self) -> Option<(CmpId, Uri, Option<AppId>)> {
        let mapped = self
            .what
            .pick(&self.script.cast.resources)
            .map(|found| (found.provider, found.uri, None));
        if self.slip.what {
            let words = self.theme.words;
            let provider = words.components[self.what.roll(APPS)][self.what.roll(COMPONENTS)];
            let (known, uri, _) = mapped.unwrap_or((provider, words.authorities[0].1[0], None));
            let paths = words
                .authorities
                .iter()
                .find(|(_, uris)| uris.contains(&uri))
                .unwrap_or(&words.authorities[0])
                .1;
            let (stale, sibling) = (
                self.focus.resource.unwrap_or((known, uri)),
                self.what.of(paths),
            );
            let (provider, uri) =
                self.what
                    .of([(provider, uri), (known, sibling), (known, sibling), stale]);
            return Some((provider, uri, None));
        }
        let special = match if self.at_lead { 0 } else { self.what.roll(8) } {
            0..3 => self
                .focus
                .resource
                .map(|(provider, uri)| (provider, uri, None)),
            3 => self
                .what
                .pick(self.state.del_p_perms.pairs())
                .map(|&((app, provider, uri), _)| (provider, uri, Some(app))),
            4 => self
                .what
                .pick(self.state.del_t_perms.pairs())
                .map(|&((holder, provider, uri), _)| (provider, uri, self.spec.app_of(holder))),
            _ => None,
        };
        special
            .filter(|&(provider, ..)| self.spec.component(provider).is_some())
            .or(mapped)
    }

    fn on_provider(&mut self, kind: ActionKind) -> Option<Action> {
        let (provider, uri, holder) = self.resource()?;
        let owner = self.spec.component(provider).map(|(owner, _)| owner);
        let by_owner = self
            .how
            .odds(if kind == ActionKind::GrantP { 4 } else { 1 }, 8);
        let instance = self.instance(if by_owner { owner } else { holder })?;
        let access = self.how.of(ACCESSES);
        Some(match kind {
            ActionKind::Read => Action::Read {
                instance,
                provider,
                uri,
            },
            ActionKind::Write => Action::Write {
                instance,
                provider,
                uri,
                value: self.how.of(self.theme.words.values),
            },
            ActionKind::RevokeDel => Action::RevokeDel {
                instance,
                provider,
                uri,
                access,
            },
            _ => {
                let stranger = self
                    .how
                    .find(&self.script.cast.apps, |&app| Some(app) != owner)
                    .copied();
                let anyone = self.how.of(self.theme.words.apps);
                Action::GrantP {
                    instance,
                    provider,
                    uri,
                    app: stranger.filter(|_| !self.slip.how).unwrap_or(anyone),
                    access,
                }
            }
        })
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
