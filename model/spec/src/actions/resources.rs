//! `read`, `write`, `grantP` and `revokeDel`.

use permfuzz_types::{Access, AppId, CmpId, ErrorCode, Instance, Map, Part, Returned, Uri, Value};

use super::{Post, Pre};
use crate::Spec;
use crate::questions::{Request, resource};
use crate::refusal::{Use, Why};
use crate::relation::sets;

impl Spec {
    /// The URI that `read` and `write` judge and serve when they are given `uri`. Android 14 first
    /// reduces each run of `/` in its path to one.
    #[inline]
    pub fn served_as(&self, uri: Uri) -> Uri {
        match self.device.platform.reduced.get(uri) {
            Some(&reduced) if self.policy.normalises_names => reduced,
            _ => uri,
        }
    }

    /// `read` and `write`: the provider serves the URI, and the instance runs and may use it with
    /// that access.
    pub(super) fn pre_use(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
        pre: &mut Pre<'_>,
    ) {
        self.require_served(provider, uri, pre);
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

    /// `revokeDel`: the provider serves the URI, and the instance runs. In the paper it must also
    /// be able to use the URI with that access.
    pub(super) fn pre_revoke_del(
        &self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
        pre: &mut Pre<'_>,
    ) {
        if self.policy.scoped_revocation {
            self.require_served(provider, uri, pre);
            self.require_running(instance, pre);
        } else {
            self.pre_use(instance, provider, uri, access, pre);
        }
    }

    /// The delegations on the URI lack the operations, and those with none left are gone. On
    /// Android so do those below it; but only the caller's permanent ones, unless it owns the URI.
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
        let everybodys = !scoped || self.owns(caller, provider, uri, access);
        let there = |on: CmpId, at: Uri| {
            on == provider && (at == uri || scoped && self.is_within(provider, at, uri))
        };
        for &reach in self.reaches() {
            let (was, is) = (reach.permanent(old), reach.permanent(new));
            let taken = takes(was, is, access, |(to, on, at)| {
                there(on, at) && (everybodys || to == caller)
            });
            post.part(reach.permanent_part(), taken);
            let (was, is) = (reach.temporary(old), reach.temporary(new));
            let taken = takes(was, is, access, |(_, on, at)| there(on, at) && everybodys);
            post.part(reach.temporary_part(), taken);
        }
    }

    /// `grantP`: the URI is grantable and served, the receiving app is present, and the instance
    /// runs and can pass the access on. The first and the last are not asked if it is needless.
    pub(super) fn pre_grant_p(
        &self,
        instance: Instance,
        receiver: AppId,
        request: Request,
        pre: &mut Pre<'_>,
    ) {
        let Request { provider, uri, .. } = request;
        let needless = self.is_needless(receiver, request);
        let grantable = needless || self.grantable(provider, uri);
        pre.require(
            grantable,
            ErrorCode::CproviderNotGrantable,
            Why::NotGrantable(provider, uri),
        );
        self.require_served(provider, uri, pre);
        pre.require(
            self.is_present(receiver),
            ErrorCode::NoSuchApp,
            Why::Absent(receiver),
        );
        if let Some(app) = self.require_running(instance, pre) {
            let can_pass = needless || self.can_pass(app, request);
            let why = Why::CannotPass(app, request);
            pre.require(can_pass, ErrorCode::NotEnoughPermissions, why);
        }
    }

    /// The app's permanent delegation, plain or prefix as asked, has the operations too, unless
    /// that is needless.
    pub(super) fn post_grant_p(&self, receiver: AppId, request: Request, post: &mut Post<'_>) {
        if !self.is_needless(receiver, request) {
            let Request { access, reach, .. } = request;
            let (old, new) = (reach.permanent(self.state()), reach.permanent(post.after));
            let key = (receiver, request.provider, request.uri);
            let all = old.get(key).map_or(access, |had| had.union(access));
            post.part(reach.permanent_part(), sets(old, new, key, |&is| is == all));
        }
    }

    fn require_served(&self, provider: CmpId, uri: Uri, pre: &mut Pre<'_>) {
        pre.require(
            self.serves(provider, uri),
            ErrorCode::NoSuchRes,
            Why::NotServed(provider, uri),
        );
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
