//! The monitor's state and its dispatcher.

use permfuzz_types::exhaustive::Action as A;
use permfuzz_types::{
    Action, AppId, Authority, CallId, Cert, GroupId, IntentAction, IntentId, IntentKind, Map,
    Outcome, PermId, Returned, Rules, Sent, Set, Split, State, Uri,
};
use rustc_hash::FxHashMap;

use crate::policy::Policy;
use crate::questions::Request;
use crate::store::{App, Components, Definition, Delegations, Instances, Roster, Superset, Table};

/// The reference monitor of one device.
///
/// It starts from a valid state (see `valid_state`), and from any other its answers mean nothing.
#[derive(Clone, Debug)]
pub struct Monitor {
    pub(crate) rules: Rules,
    pub(crate) policy: Policy,
    pub(crate) manufacturer_cert: Cert,
    pub(crate) calls: Table<CallId, Set<PermId>>,
    /// The platform's splits, where the rules have them.
    pub(crate) splits: Vec<Split>,
    /// The other signers that qualify for the platform's permissions.
    pub(crate) known_certs: Map<PermId, Set<Cert>>,
    pub(crate) protected_broadcasts: Set<IntentAction>,
    /// The URI that is served in place of each that has a doubled slash, where the rules do that.
    pub(crate) reduced: Map<Uri, Uri>,
    /// The groups that the platform's permissions name.
    pub(crate) platform_groups: Set<GroupId>,
    pub(crate) apps: Roster<AppId, App>,
    pub(crate) arrivals: u64,
    pub(crate) components: Components,
    pub(crate) definitions: Table<PermId, Definition>,
    pub(crate) group_owners: Roster<GroupId, AppId>,
    pub(crate) instances: Instances,
    pub(crate) intents: Roster<IntentId, Sent>,
    pub(crate) delegations: Delegations,
    /// The apps whose grant of a name may change when its definition does.
    pub(crate) dependants: FxHashMap<PermId, Superset<AppId>>,
    /// The apps whose grants may change when Android 14 next settles every app.
    pub(crate) unsettled: Superset<AppId>,
    /// The apps that have a provider which maps a URI.
    pub(crate) hosts: Table<Uri, Superset<AppId>>,
    /// The intents that each app has pending, where those remember their app.
    pub(crate) outboxes: Table<AppId, Superset<IntentId>>,
    /// The last app that had each authority.
    pub(crate) authorities: Table<Authority, AppId>,
}

impl Monitor {
    /// The paper's `step`: checks `action` and, if it is allowed, performs it.
    /// A refused action changes nothing.
    pub fn step(&mut self, action: &Action) -> Outcome {
        use IntentKind::{Activity, Broadcast, Service};
        let nothing = |()| None;
        match action.exhaustive() {
            A::Install(package) => self.install(package).map(nothing),
            A::Uninstall { app } => self.uninstall(app).map(nothing),
            A::Grant { app, permission } => self.grant(app, permission).map(nothing),
            A::Revoke { app, permission } => self.revoke(app, permission).map(nothing),
            A::GrantPermGroup { app, group } => self.grant_perm_group(app, group).map(nothing),
            A::RevokePermGroup { app, group } => self.revoke_perm_group(app, group).map(nothing),
            A::HasPermission { app, permission } => {
                Ok(Some(Returned::Bool(self.holds(app, permission.into()))))
            }
            A::Read {
                instance,
                provider,
                uri,
            } => self
                .read(instance, provider, uri)
                .map(Returned::Value)
                .map(Some),
            A::Write {
                instance,
                provider,
                uri,
                value,
            } => self.write(instance, provider, uri, value).map(nothing),
            A::StartActivity(sending) => self.send(sending, Activity, None).map(nothing),
            A::StartActivityForResult(sending, _) => {
                self.send(sending, Activity, None).map(nothing)
            }
            A::StartService(sending) => self.send(sending, Service, None).map(nothing),
            A::SendBroadcast(sending, guard) => self.send(sending, Broadcast, guard).map(nothing),
            A::SendOrderedBroadcast(sending, guard) => {
                self.send(sending, Broadcast, guard).map(nothing)
            }
            A::SendStickyBroadcast(sending) => self.send(sending, Broadcast, None).map(nothing),
            A::ResolveIntent { intent, app } => self
                .resolve_intent(intent, app)
                .map(Returned::Component)
                .map(Some),
            A::ReceiveIntent {
                intent,
                sender,
                app,
            } => self
                .receive_intent(intent, sender, app)
                .map(Returned::Instance)
                .map(Some),
            A::Stop { instance } => self.stop(instance).map(nothing),
            A::GrantP {
                instance,
                provider,
                uri,
                app,
                access,
                prefix,
            } => {
                let request = Request {
                    uri,
                    access,
                    prefix,
                };
                self.grant_p(instance, provider, app, request).map(nothing)
            }
            A::RevokeDel {
                instance,
                provider,
                uri,
                access,
            } => self
                .revoke_del(instance, provider, uri, access)
                .map(nothing),
            A::Call { instance, call } => self.call(instance, call).map(nothing),
            A::Update(package) => self.update(package).map(nothing),
            A::RequestPermission {
                app,
                permission,
                answer,
            } => self
                .request_permission(app, permission, answer)
                .map(Returned::Bool)
                .map(Some),
            A::Launch { app, component } => self
                .launch(app, component)
                .map(Returned::Instance)
                .map(Some),
        }
    }

    /// The paper's `trace`: performs each action, and gives its outcome and the state after it.
    pub fn trace<'a>(
        &mut self,
        actions: impl IntoIterator<Item = &'a Action>,
    ) -> Vec<(Outcome, State)> {
        actions
            .into_iter()
            .map(|action| (self.step(action), self.state()))
            .collect()
    }
}
