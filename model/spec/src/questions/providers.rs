//! Who may use and delegate the URIs of a provider.

use permfuzz_types::{Access, AppId, CmpId, Guard, Provider, ResId, State, Uri, Value};

use super::Whose;
use crate::Spec;
use crate::index::{Index, Owned};

/// The resource that a present provider maps a URI to, if its app has it, and its value.
#[inline]
pub(crate) fn resource(
    state: &State,
    index: &Index,
    provider: CmpId,
    uri: Uri,
) -> Option<((AppId, ResId), Value)> {
    let (owned, provider) = index.provider(provider)?;
    let key = (owned.app, *provider.uris.get(uri)?);
    Some((key, *state.res_cont.get(key)?))
}

impl Spec {
    /// The provider is present, maps the URI to a resource, and its app has that resource.
    #[inline]
    pub fn serves(&self, provider: CmpId, uri: Uri) -> bool {
        resource(self.state(), &self.index, provider, uri).is_some()
    }

    /// The providers that serve a URI.
    pub(crate) fn serving(&self, uri: Uri) -> impl Iterator<Item = CmpId> {
        (self.index.mapping(uri)).filter(move |&provider| self.serves(provider, uri))
    }

    /// The provider lists the URI in `grant_uris`, or lists none and sets `grant_all`.
    pub fn grantable(&self, provider: CmpId, uri: Uri) -> bool {
        self.index.provider(provider).is_some_and(|(_, provider)| {
            provider.grant_uris.contains(uri)
                || provider.grant_uris.is_empty() && provider.grant_all
        })
    }

    /// The provider is the app's own; or it is exported and, for each operation, the app holds one
    /// of the guards that apply, or none applies.
    pub fn direct(&self, app: AppId, provider: CmpId, uri: Uri, access: Access) -> bool {
        let Some((owned, provider)) = self.index.provider(provider) else {
            return false;
        };
        let passes = |&operation: &Access| {
            let mut guards = self.guards(owned, provider, uri, operation);
            let held = |(guard, _): (Guard, Whose)| self.holds(app, guard);
            guards
                .next()
                .is_none_or(|first| held(first) || guards.any(held))
        };
        owned.app == app
            || self.is_present(app)
                && self.is_exported(owned)
                && access.operations().iter().all(passes)
    }

    /// The guards that apply to one operation: that operation's, else the provider's, else its
    /// manifest's; and that operation's of each path guard that lists the URI.
    #[inline]
    pub(crate) fn guards<'a>(
        &self,
        owned: Owned<'_>,
        provider: &'a Provider,
        uri: Uri,
        operation: Access,
    ) -> impl Iterator<Item = (Guard, Whose)> + use<'a> {
        let reads = operation == Access::Read;
        let chain = self.chain([
            if reads {
                (provider.read_guard, Whose::Read)
            } else {
                (provider.write_guard, Whose::Write)
            },
            (owned.component.guard, Whose::Component),
            (owned.manifest.guard, Whose::OwnersManifest),
        ]);
        let paths = if self.policy.path_guards {
            &provider.path_guards[..]
        } else {
            &[]
        };
        let paths =
            (paths.iter().filter(move |path| path.uris.contains(uri))).filter_map(move |path| {
                if reads {
                    path.read_guard
                } else {
                    path.write_guard
                }
            });
        chain
            .into_iter()
            .chain(paths.map(|guard| (guard, Whose::Path)))
    }

    /// Each operation is covered by a permanent delegation to the app, or by a temporary one to
    /// any of its instances.
    pub fn delegated(&self, app: AppId, provider: CmpId, uri: Uri, access: Access) -> bool {
        let state = self.state();
        let permanent = state.del_p_perms.get((app, provider, uri));
        let temporary = state
            .del_t_perms
            .iter()
            .filter_map(|((instance, on, at), given)| {
                ((on, at) == (provider, uri) && self.app_of(instance) == Some(app)).then_some(given)
            });
        let given = permanent
            .into_iter()
            .chain(temporary)
            .copied()
            .reduce(Access::union);
        given.is_some_and(|given| given.covers(access))
            && self.is_present(app)
            && self.index.provider(provider).is_some()
    }

    /// Each operation on its own is direct or delegated.
    pub fn may(&self, app: AppId, provider: CmpId, uri: Uri, access: Access) -> bool {
        access.operations().iter().all(|&operation| {
            self.direct(app, provider, uri, operation)
                || self.delegated(app, provider, uri, operation)
        })
    }

    /// What delegating asks of an app: the whole access is direct, or the whole is delegated.
    /// The paper asks only *may*.
    pub(crate) fn can_pass(&self, app: AppId, provider: CmpId, uri: Uri, access: Access) -> bool {
        if self.policy.delegates_on_need {
            self.direct(app, provider, uri, access) || self.delegated(app, provider, uri, access)
        } else {
            self.may(app, provider, uri, access)
        }
    }

    /// Whether the provider maps both URIs, and `lower` continues `upper` by whole path segments.
    pub(crate) fn is_below(&self, provider: CmpId, lower: Uri, upper: Uri) -> bool {
        (self.index.provider(provider))
            .and_then(|(_, provider)| provider.above.get(lower))
            .is_some_and(|above| above.contains(upper))
    }
}
