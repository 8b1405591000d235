//! `read`, `write`, `grant_p` and `revoke_del`.

use permfuzz_types::ErrorCode::{
    self, CproviderNotGrantable, NoSuchApp, NoSuchRes, NotEnoughPermissions,
};
use permfuzz_types::{Access, AppId, CmpId, Instance, Response, Set, Uri, Value};

use super::require;
use crate::monitor::Monitor;
use crate::questions::{grantable, serves};
use crate::store::{Delegation, View};

impl Monitor {
    /// The conditions that `read`, `write` and `revoke_del` share.
    /// Gives the caller's app, the provider, and where the provider's app keeps the resource.
    #[inline(always)] // So that the access is a constant in `read` and `write`.
    fn reach(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
    ) -> Result<(AppId, View<'_>, usize), ErrorCode> {
        let view = self.component(provider).ok_or(NoSuchRes)?;
        let resource = serves(view, uri).ok_or(NoSuchRes)?;
        let caller = self.running(instance)?;
        require(self.may(caller, view, uri, access), NotEnoughPermissions)?;
        Ok((caller, view, resource))
    }

    #[inline(never)]
    pub(crate) fn read(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
    ) -> Result<Value, ErrorCode> {
        let (_, view, resource) = self.reach(instance, provider, uri, Access::Read)?;

        Ok(view.app.resources[resource].1)
    }

    #[inline(never)]
    pub(crate) fn write(
        &mut self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        value: Value,
    ) -> Response {
        let (_, View { owner, .. }, resource) =
            self.reach(instance, provider, uri, Access::Write)?;

        self.apps.get_mut(owner).ok_or(NoSuchRes)?.resources[resource].1 = value;
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn grant_p(
        &mut self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        app: AppId,
        access: Access,
    ) -> Response {
        let view = self.component(provider).ok_or(CproviderNotGrantable)?;
        let needless = self.policy.delegate_on_need && self.direct(app, view, uri, access);
        require(needless || grantable(view, uri), CproviderNotGrantable)?;
        require(serves(view, uri).is_some(), NoSuchRes)?;
        require(self.apps.get(app).is_some(), NoSuchApp)?;
        let issuer = self.running(instance)?;
        require(
            needless || self.can_pass(issuer, view, uri, access),
            NotEnoughPermissions,
        )?;

        if !needless {
            self.delegations.add(
                Delegation {
                    app,
                    instance: None,
                    provider,
                    uri,
                },
                access,
            );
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
        let (caller, view, _) = self.reach(instance, provider, uri, access)?;

        let everyone = !self.policy.scoped_revocation || self.direct(caller, view, uri, access);
        let held = |to: Delegation| everyone || (to.app == caller && to.instance.is_none());
        let nested = view
            .provider()
            .into_iter()
            .flat_map(|attributes| attributes.above.iter());
        let below: Set<Uri> = nested
            .filter(|(_, above)| above.contains(uri))
            .map(|(lower, _)| lower)
            .collect();
        self.delegations.revoke(provider, access, |to| {
            (to.uri == uri || below.contains(to.uri)) && held(to)
        });
        Ok(())
    }
}
