//! `read`, `write`, `grantP` and `revokeDel`.

use permfuzz_types::{Access, AppId, CmpId, ErrorCode, Instance, Map, Part, Returned, Uri, Value};

use super::{Post, Pre};
use crate::Spec;
use crate::questions::resource;
use crate::refusal::{Use, Why};
use crate::relation::sets;

/// The key of a permanent delegation: to an app, on a provider and URI.
type Permanent = (AppId, CmpId, Uri);

impl Spec {
    /// `read`, `write` and `revokeDel`: the provider serves the URI, and the instance runs and may
    /// use it with that access.
    pub(super) fn pre_use(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
        pre: &mut Pre<'_>,
    ) {
        pre.require(
            self.serves(provider, uri),
            ErrorCode::NoSuchRes,
            Why::NotServed(provider, uri),
        );
        if let Some(app) = self.require_running(instance, pre) {
            let why = Why::MayNot(Use(app, provider, uri, access));
            pre.require(
                self.may(app, provider, uri, access),
                ErrorCode::NotEnoughPermissions,
                why,
            );
        }
    }

    /// `read` returns the resource's value.
    pub(super) fn post_read(&self, provider: CmpId, uri: Uri, post: &mut Post<'_>) {
        match resource(self.state(), &self.index, provider, uri) {
            Some((_, value)) => post.returns(Returned::Value(value)),
            None => post.impossible(),
        }
    }

    /// After `write`, the resource has the value.
    pub(super) fn post_write(&self, provider: CmpId, uri: Uri, value: Value, post: &mut Post<'_>) {
        let (old, new) = (&self.state().res_cont, &post.after.res_cont);
        match resource(self.state(), &self.index, provider, uri) {
            Some((key, _)) => post.part(Part::ResCont, sets(old, new, key, |&is| is == value)),
            None => post.impossible(),
        }
    }

    /// After `revokeDel`, the delegations within its reach lack the operations, and those with
    /// none left are gone.
    pub(super) fn post_revoke_del(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
        post: &mut Post<'_>,
    ) {
        let Some(caller) = self.app_of(instance) else {
            return post.impossible();
        };
        let (old, new, scoped) = (self.state(), post.after, self.policy.scoped_revocation);
        let everybodys = !scoped || self.direct(caller, provider, uri, access);
        let there = |on: CmpId, at: Uri| {
            on == provider && (at == uri || scoped && self.is_below(provider, at, uri))
        };
        let permanent = takes(
            &old.del_p_perms,
            &new.del_p_perms,
            access,
            |(to, on, at)| there(on, at) && (everybodys || to == caller),
        );
        post.part(Part::DelPPerms, permanent);
        let temporary = takes(&old.del_t_perms, &new.del_t_perms, access, |(_, on, at)| {
            there(on, at) && everybodys
        });
        post.part(Part::DelTPerms, temporary);
    }

    /// `grantP`: the URI is grantable and served, the receiving app is present, and the instance
    /// runs and can pass the access on. The first and the last are not asked if it is needless.
    pub(super) fn pre_grant_p(
        &self,
        instance: Instance,
        key: Permanent,
        access: Access,
        pre: &mut Pre<'_>,
    ) {
        let (receiver, provider, uri) = key;
        let needless = self.is_needless(key, access);
        let grantable = needless || self.grantable(provider, uri);
        pre.require(
            grantable,
            ErrorCode::CproviderNotGrantable,
            Why::NotGrantable(provider, uri),
        );
        pre.require(
            self.serves(provider, uri),
            ErrorCode::NoSuchRes,
            Why::NotServed(provider, uri),
        );
        pre.require(
            self.is_present(receiver),
            ErrorCode::NoSuchApp,
            Why::Absent(receiver),
        );
        if let Some(app) = self.require_running(instance, pre) {
            let can_pass = needless || self.can_pass(app, provider, uri, access);
            let why = Why::CannotPass(Use(app, provider, uri, access));
            pre.require(can_pass, ErrorCode::NotEnoughPermissions, why);
        }
    }

    /// The app's permanent delegation has the operations too, unless that is needless.
    pub(super) fn post_grant_p(&self, key: Permanent, access: Access, post: &mut Post<'_>) {
        if !self.is_needless(key, access) {
            let (old, new) = (&self.state().del_p_perms, &post.after.del_p_perms);
            let all = old.get(key).map_or(access, |had| had.union(access));
            post.part(Part::DelPPerms, sets(old, new, key, |&is| is == all));
        }
    }

    /// Whether a delegation is skipped because its receiver has direct access.
    pub(super) fn is_needless(&self, (app, provider, uri): Permanent, access: Access) -> bool {
        self.policy.delegates_on_need && self.direct(app, provider, uri, access)
    }
}

/// `new` is `old` with `access` taken from the delegations that are `reached`.
fn takes<K: Ord + Copy>(
    old: &Map<K, Access>,
    new: &Map<K, Access>,
    access: Access,
    reached: impl Fn(K) -> bool,
) -> bool {
    let left = old.iter().filter_map(|(key, &had)| {
        Some((
            key,
            if reached(key) {
                had.without(access)?
            } else {
                had
            },
        ))
    });
    left.eq(new.pairs().iter().copied())
}
