//! What has lately been done to each app, instance, permission, provider and intent.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ActionKind, AppId, CmpId, Instance, IntentId, Manifest, PermId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Thing {
    App(AppId),
    Instance(Instance),
    Permission(PermId),
    Provider(CmpId),
    Intent(IntentId),
}

/// The last accepted actions that touched each thing. A wrong effect shows in a later look at the
/// same thing, so "a read after a stop" is a situation of its own.
#[derive(Default)]
pub struct Trail {
    pub by_thing: FxHashMap<Thing, [Option<ActionKind>; 2]>,
    /// The last one of all.
    pub last: Option<ActionKind>,
}

impl Trail {
    pub fn note(&mut self, spec: &Spec, action: &Action) {
        let query = matches!(
            action.kind(),
            ActionKind::HasPermission | ActionKind::Read | ActionKind::Call
        );
        if query || !spec.pre(action) {
            return;
        }
        self.last = Some(action.kind());
        for thing in things(spec, action) {
            let [last, earlier] = self.by_thing.entry(thing).or_default();
            (*last, *earlier) = (Some(action.kind()), *last);
        }
    }
}

/// What an action names, and what its effect reaches.
pub fn things(spec: &Spec, action: &Action) -> Vec<Thing> {
    let actor = |instance| {
        [Thing::Instance(instance)]
            .into_iter()
            .chain(spec.app_of(instance).map(Thing::App))
    };
    let contents = |app, manifest: Option<&Manifest>| {
        let providers = manifest
            .iter()
            .flat_map(|m| &m.components)
            .filter(|c| c.provider.is_some())
            .map(|c| Thing::Provider(c.name));
        let defined = manifest
            .iter()
            .flat_map(|m| &m.defines)
            .map(|p| Thing::Permission(p.name));
        providers.chain(defined).chain([Thing::App(app)]).collect()
    };
    match *action {
        Action::Install(ref package) | Action::Update(ref package) => {
            contents(package.app, Some(&package.manifest))
        }
        Action::Uninstall { app } => contents(app, spec.manifest(app).map(|manifest| &**manifest)),
        Action::Grant { app, permission }
        | Action::Revoke { app, permission }
        | Action::HasPermission { app, permission }
        | Action::RequestPermission {
            app, permission, ..
        } => vec![Thing::App(app), Thing::Permission(permission)],
        Action::GrantPermGroup { app, .. }
        | Action::RevokePermGroup { app, .. }
        | Action::Launch { app, .. } => vec![Thing::App(app)],
        Action::Read {
            instance, provider, ..
        }
        | Action::Write {
            instance, provider, ..
        }
        | Action::RevokeDel {
            instance, provider, ..
        } => actor(instance).chain([Thing::Provider(provider)]).collect(),
        Action::GrantP { provider, app, .. } => vec![Thing::App(app), Thing::Provider(provider)],
        Action::ResolveIntent { intent, .. } => vec![Thing::Intent(intent)],
        Action::ReceiveIntent {
            intent,
            sender,
            app,
        } => vec![
            Thing::Intent(intent),
            Thing::Instance(sender),
            Thing::App(app),
        ],
        Action::Stop { instance } => {
            let state = spec.state();
            let handed = state
                .del_t_perms
                .keys()
                .filter(|key| key.0 == instance)
                .map(|key| Thing::Provider(key.1));
            let sent = state
                .sent_intents
                .iter()
                .filter(|(_, sent)| sent.sender == instance)
                .map(|(id, _)| Thing::Intent(id));
            actor(instance).chain(handed).chain(sent).collect()
        }
        Action::Call { instance, .. } => actor(instance).collect(),
        _ => action
            .sending()
            .map(|sending| Thing::Intent(sending.id))
            .into_iter()
            .collect(),
    }
}
