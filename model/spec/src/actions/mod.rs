//! `Pre`, `ErrorMsg` and `Post` of each action (the paper's section 3.2).
//!
//! An action has a `pre_` function, which states each condition with its code, and next to it a
//! `post_` function, which relates each part that it changes to what that part was. A condition
//! about an instance, pending intent, target or definition that does not exist is not evaluated.

mod arrival;
mod clauses;
mod dialog;
mod grants;
mod instances;
mod intents;
mod manifests;
mod packages;
mod resolution;
mod resources;
mod settling;

use permfuzz_types::exhaustive::Action as A;
use permfuzz_types::{Access, Action, ErrorCode, IntentKind, Returned};

pub(crate) use self::clauses::{Post, Pre};
use crate::Spec;
use crate::questions::{Reach, Request};
use crate::refusal::Why;

impl Spec {
    /// Whether the rule set has the action.
    fn supports(&self, action: &Action) -> bool {
        self.supported >> action.kind() as u32 & 1 == 1
            && (self.policy.prefix_delegations || !matches!(action, Action::GrantPPrefix { .. }))
    }

    /// Evaluates every condition of an action.
    pub(crate) fn conditions<'a>(&self, action: &Action, mut failing: Pre<'a>) -> Pre<'a> {
        let pre = &mut failing;
        match action.exhaustive() {
            _ if !self.supports(action) => pre.fail(
                ErrorCode::UnsupportedAction,
                Why::Unsupported(action.kind()),
            ),
            A::Install(package) => self.pre_install(package, pre),
            A::Update(package) => self.pre_update(package, pre),
            A::Uninstall { app } => self.pre_uninstall(app, pre),
            A::Grant { app, permission } => self.pre_grant(app, permission, pre),
            A::Revoke { app, permission } => self.pre_revoke(app, permission, pre),
            A::GrantPermGroup { app, group } => self.pre_grant_perm_group(app, group, pre),
            A::RevokePermGroup { app, group } => self.pre_revoke_perm_group(app, group, pre),
            A::RequestPermission {
                app, permission, ..
            } => self.pre_request_permission(app, permission, pre),
            A::HasPermission { .. } => {}
            A::Read {
                instance,
                provider,
                uri,
            } => self.pre_use(instance, provider, self.served_as(uri), Access::Read, pre),
            A::Write {
                instance,
                provider,
                uri,
                ..
            } => self.pre_use(instance, provider, self.served_as(uri), Access::Write, pre),
            A::GrantP {
                instance,
                provider,
                uri,
                app,
                access,
                prefix,
            } => {
                let request = Request::new(provider, uri, access, reach(prefix));
                self.pre_grant_p(instance, app, request, pre);
            }
            A::RevokeDel {
                instance,
                provider,
                uri,
                access,
            } => self.pre_revoke_del(instance, provider, uri, access, pre),
            A::StartActivity(sending) | A::StartActivityForResult(sending, _) => {
                self.pre_send(sending, IntentKind::Activity, pre);
            }
            A::StartService(sending) => self.pre_send(sending, IntentKind::Service, pre),
            A::SendBroadcast(sending, _)
            | A::SendOrderedBroadcast(sending, _)
            | A::SendStickyBroadcast(sending) => self.pre_send(sending, IntentKind::Broadcast, pre),
            A::ResolveIntent { intent, app } => self.pre_resolve_intent(intent, app, pre),
            A::ReceiveIntent {
                intent,
                sender,
                app,
            } => self.pre_receive_intent(intent, sender, app, pre),
            A::Launch { app, component } => self.pre_launch(app, component, pre),
            A::Stop { instance } => self.pre_stop(instance, pre),
            A::Call { instance, call } => self.pre_call(instance, call, pre),
        }
        failing
    }

    /// Evaluates every clause of an action's `Post`.
    pub(crate) fn effect<'a>(&self, action: &Action, mut clauses: Post<'a>) -> Post<'a> {
        let post = &mut clauses;
        match action.exhaustive() {
            _ if !self.supports(action) => post.impossible(),
            A::Install(package) => self.post_install(package, post),
            A::Update(package) => self.post_update(package, post),
            A::Uninstall { app } => self.post_uninstall(app, post),
            A::Grant { app, permission } => self.post_grant(app, permission, post),
            A::Revoke { app, permission } => self.post_revoke(app, permission, post),
            A::GrantPermGroup { app, group } => self.post_grant_perm_group(app, group, post),
            A::RevokePermGroup { app, group } => self.post_revoke_perm_group(app, group, post),
            A::RequestPermission {
                app,
                permission,
                answer,
            } => self.post_request_permission(app, permission, answer, post),
            A::HasPermission { app, permission } => {
                post.returns(Returned::Bool(self.holds(app, permission.into())));
            }
            A::Read { provider, uri, .. } => self.post_read(provider, self.served_as(uri), post),
            A::Write {
                provider,
                uri,
                value,
                ..
            } => self.post_write(provider, self.served_as(uri), value, post),
            A::GrantP {
                provider,
                uri,
                app,
                access,
                prefix,
                ..
            } => {
                let request = Request::new(provider, uri, access, reach(prefix));
                self.post_grant_p(app, request, post);
            }
            A::RevokeDel {
                instance,
                provider,
                uri,
                access,
            } => self.post_revoke_del(instance, provider, uri, access, post),
            A::StartActivity(sending)
            | A::StartActivityForResult(sending, _)
            | A::StartService(sending)
            | A::SendStickyBroadcast(sending) => self.post_send(sending, None, post),
            A::SendBroadcast(sending, guard) | A::SendOrderedBroadcast(sending, guard) => {
                self.post_send(sending, guard, post);
            }
            A::ResolveIntent { intent, app } => self.post_resolve_intent(intent, app, post),
            A::ReceiveIntent { intent, app, .. } => self.post_receive_intent(intent, app, post),
            A::Launch { component, .. } => self.post_launch(component, post),
            A::Stop { instance } => self.post_stop(instance, post),
            A::Call { .. } => {}
        }
        clauses
    }
}

/// Which kind of delegation a `grant_p` asks for.
fn reach(prefix: bool) -> Reach {
    if prefix { Reach::Prefix } else { Reach::Plain }
}
