//! `read`, `write`, `grant_p` and `revoke_del`.

use permfuzz_types::ErrorCode::{
    self, CproviderNotGrantable, NoSuchApp, NoSuchRes, NotEnoughPermissions,
};
use permfuzz_types::{Access, AppId, CmpId, Instance, ResId, Response, Set, Uri, Value};

use super::require;
use crate::monitor::Monitor;
use crate::store::{Delegation, View};

impl Monitor {
    /// The conditions that `read`, `write` and `revoke_del` share.
    /// Gives the caller's app, the provider, and the resource.
    #[inline(always)] // So that the access is a constant in `read` and `write`.
    fn reach(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
    ) -> Result<(AppId, View<'_>, ResId), ErrorCode> {
        let view = self.components.get(provider).ok_or(NoSuchRes)?;
        let resource = self.serves(view, uri).ok_or(NoSuchRes)?;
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
        let (_, view, resource) = self.reach(instance, provider, uri, Access::Write)?;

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
        uri: Uri,
        app: AppId,
        access: Access,
    ) -> Response {
        let view = self.components.get(provider).ok_or(CproviderNotGrantable)?;
        let needless = self.policy.delegate_on_need && self.direct(app, view, uri, access);
        require(needless || self.grantable(view, uri), CproviderNotGrantable)?;
        require(self.serves(view, uri).is_some(), NoSuchRes)?;
        require(self.apps.get(app).is_some(), NoSuchApp)?;
        let issuer = self.running(instance)?;
        require(
            needless || self.can_pass(issuer, view, uri, access),
            NotEnoughPermissions,
        )?;

        if !needless {
            self.delegations
                .add(Delegation::permanent(provider, uri, app), access);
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
        let below = self.uris_below(view, uri);
        for reached in [uri].into_iter().chain(below.iter()) {
            if everyone {
                self.delegations.revoke(provider, reached, access);
            } else {
                let own = Delegation::permanent(provider, reached, caller);
                self.delegations.take(own, access);
            }
        }
        Ok(())
    }

    /// The URIs of a provider that lie below `uri`.
    fn uris_below(&self, provider: View<'_>, uri: Uri) -> Set<Uri> {
        let nested = self.components.gate(provider).filter(|gate| gate.nested);
        let attributes = nested.and_then(|_| self.attributes(provider));
        let all = attributes.into_iter().flat_map(|found| found.above.iter());
        all.filter(|(_, above)| above.contains(uri))
            .map(|(lower, _)| lower)
            .collect()
    }
}
