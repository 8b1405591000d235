//! `read`, `write`, `grant_p` and `revoke_del`.

use permfuzz_types::ErrorCode::{
    self, CproviderNotGrantable, NoSuchApp, NoSuchRes, NotEnoughPermissions, UnsupportedAction,
};
use permfuzz_types::{Access, AppId, CmpId, Instance, ResId, Response, Set, Uri, Value};

use super::require;
use crate::monitor::Monitor;
use crate::questions::Request;
use crate::store::{Delegation, View};

impl Monitor {
    /// `uri` without doubled slashes. That comes before any guard or delegation is looked at.
    #[inline]
    fn reduce(&self, uri: Uri) -> Uri {
        self.reduced.get(uri).copied().unwrap_or(uri)
    }

    /// The conditions that `read`, `write` and the paper's `revoke_del` share.
    /// Gives the provider and the resource.
    #[inline(always)] // So that the access is a constant in `read` and `write`.
    fn reach(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
    ) -> Result<(View<'_>, ResId), ErrorCode> {
        let view = self.components.get(provider).ok_or(NoSuchRes)?;
        let resource = self.serves(view, uri).ok_or(NoSuchRes)?;
        let caller = self.running(instance)?;
        require(self.may(caller, view, uri, access), NotEnoughPermissions)?;
        Ok((view, resource))
    }

    #[inline(never)]
    pub(crate) fn read(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
    ) -> Result<Value, ErrorCode> {
        let (view, resource) = self.reach(instance, provider, self.reduce(uri), Access::Read)?;

        let owner = self.apps.get(view.placed.owner).ok_or(NoSuchRes)?;
        owner.value(resource).ok_or(NoSuchRes)
    }

    #[inline(never)]
    pub(crate) fn write(
        &mut self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        value: Value,
    ) -> Response {
        let (view, resource) = self.reach(instance, provider, self.reduce(uri), Access::Write)?;

        let owner = self.apps.get_mut(view.placed.owner).ok_or(NoSuchRes)?;
        let at = owner.position(resource).ok_or(NoSuchRes)?;
        owner.resources[at].1 = value;
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn grant_p(
        &mut self,
        instance: Instance,
        provider: CmpId,
        app: AppId,
        request: Request,
    ) -> Response {
        let Request {
            uri,
            access,
            prefix,
        } = request;
        require(!prefix || self.policy.prefix_delegations, UnsupportedAction)?;
        let view = self.components.get(provider).ok_or(CproviderNotGrantable)?;
        let needless = self.needless(app, view, request);
        require(needless || self.grantable(view, uri), CproviderNotGrantable)?;
        require(self.serves(view, uri).is_some(), NoSuchRes)?;
        require(self.apps.get(app).is_some(), NoSuchApp)?;
        let issuer = self.running(instance)?;
        require(
            needless || self.can_pass(issuer, view, request),
            NotEnoughPermissions,
        )?;

        if !needless {
            let to = Delegation::permanent(provider, uri, app).with_prefix(prefix);
            self.delegations.add(to, access);
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn revoke_del(
        &mut self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
    ) -> Response {
        if self.policy.scoped_revocation {
            return self.revoke_in_scope(instance, provider, uri, access);
        }
        self.reach(instance, provider, uri, access)?;

        self.delegations.revoke(provider, uri, access);
        Ok(())
    }

    /// Android's `revoke_del`, which asks for no right: the caller's rights decide what it takes.
    fn revoke_in_scope(
        &mut self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
    ) -> Response {
        let view = self.components.get(provider).ok_or(NoSuchRes)?;
        self.serves(view, uri).ok_or(NoSuchRes)?;
        let caller = self.running(instance)?;

        let everyone = self.owns(caller, view, uri, access);
        let below: Set<Uri> = self.uris_below(view, uri).collect();
        for reached in [uri].into_iter().chain(below.iter()) {
            if everyone {
                self.delegations.revoke(provider, reached, access);
            } else {
                let own = Delegation::permanent(provider, reached, caller);
                self.delegations.take(own, access);
                self.delegations.take(own.with_prefix(true), access);
            }
        }
        Ok(())
    }
}
