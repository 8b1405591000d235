//! What the last steps were about. Later steps come back to it, even once it is gone.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, CmpId, Instance, IntentId, PermId, Returned, Uri};

use crate::generator::config::Config;

pub struct Recent {
    pub app: AppId,
    pub instance: Instance,
    pub permission: PermId,
    pub component: Option<CmpId>,
    pub uri: Option<(CmpId, Uri)>,
    pub intent: IntentId,
}

impl Recent {
    pub fn new(config: &Config<'_>) -> Self {
        let mut recent = Self {
            app: config.words.apps[0],
            instance: config.instance(0),
            permission: config.permissions[0].0,
            component: None,
            uri: None,
            intent: config.words.intents[0],
        };
        recent.keep_to_target(config);
        recent
    }

    /// A case on given apps stays with one place in them.
    pub fn keep_to_target(&mut self, config: &Config<'_>) {
        if let Some(target) = config.target {
            self.component = Some(target.component);
            self.uri = target.uri.map(|uri| (target.component, uri)).or(self.uri);
        }
    }

    /// `action` was tried, and `after` is the state that it led to.
    pub fn follow(&mut self, action: &Action, returned: Option<Returned>, after: &Spec) {
        match *action {
            Action::Install(ref package) | Action::Update(ref package) => {
                self.app = package.app;
                let mut declared = package.manifest.defines.iter().map(|p| p.name);
                if !declared.clone().any(|name| name == self.permission) {
                    self.permission = declared.next_back().unwrap_or(self.permission);
                }
                // A new definition matters most to an app that has a grant of the name.
                let mut holders = after
                    .state()
                    .perms
                    .iter()
                    .filter(|(_, names)| names.contains(self.permission));
                if matches!(action, Action::Update(_))
                    && !crate::has(&after.state().perms, self.app, self.permission)
                {
                    self.app = holders.next().map_or(self.app, |holder| holder.0);
                }
                self.component = package.manifest.components.first().map(|c| c.name);
            }
            Action::Uninstall { app } => self.app = app,
            Action::GrantPermGroup { app, group } | Action::RevokePermGroup { app, group } => {
                let requested = after
                    .requested(app)
                    .into_iter()
                    .flat_map(|names| names.iter());
                let mut members = requested.filter(|&name| {
                    after
                        .definition(name)
                        .is_some_and(|(_, p)| p.group == Some(group))
                });
                (self.app, self.permission) = (app, members.next().unwrap_or(self.permission));
            }
            Action::Grant { app, permission }
            | Action::Revoke { app, permission }
            | Action::RequestPermission {
                app, permission, ..
            } => (self.app, self.permission) = (app, permission),
            Action::GrantP {
                provider, uri, app, ..
            }
            | Action::GrantPPrefix {
                provider, uri, app, ..
            } => {
                (self.app, self.uri) = (app, Some((provider, uri)));
            }
            Action::Write { provider, uri, .. } | Action::RevokeDel { provider, uri, .. } => {
                self.uri = Some((provider, uri))
            }
            Action::Stop { instance } => self.instance = instance,
            Action::ResolveIntent { intent, .. } => self.intent = intent,
            _ => {}
        }
        if let Some(sending) = action.sending() {
            (self.intent, self.instance) = (sending.id, sending.instance);
            self.component = sending.intent.target.or(self.component);
        }
        if let Some(Returned::Instance(started)) = returned {
            (self.app, self.instance) = (after.app_of(started).unwrap_or(self.app), started);
            let state = after.state();
            let mut handed = state.del_t_perms.keys().chain(state.del_t_prefixes.keys());
            self.uri = handed
                .find(|key| key.0 == started)
                .map(|key| (key.1, key.2))
                .or(self.uri);
        }
    }
}
