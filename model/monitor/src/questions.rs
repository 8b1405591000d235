//! The questions that the checks ask about a state. None of them changes it or allocates.

use permfuzz_types::{
    Access, AppId, CmpId, ComponentKind, ErrorCode, Guard, Instance, Level, Manifest, PathGuard,
    PermId, Uri,
};

use crate::monitor::Monitor;
use crate::store::{App, View};

/// The SDK level that an app is judged by.
pub fn target(manifest: &Manifest) -> u64 {
    manifest.target_sdk.or(manifest.min_sdk).unwrap_or(0)
}

/// Whether an app predates runtime permissions.
pub fn is_legacy(manifest: &Manifest) -> bool {
    target(manifest) <= 22
}

/// `existsRes`: where in its app's resources the provider keeps `uri`.
#[inline]
pub fn serves(provider: View<'_>, uri: Uri) -> Option<usize> {
    provider.app.resource(*provider.provider()?.uris.get(uri)?)
}

/// `canGrant`.
pub fn grantable(provider: View<'_>, uri: Uri) -> bool {
    provider.provider().is_some_and(|provider| {
        provider.grant_uris.contains(uri) || (provider.grant_uris.is_empty() && provider.grant_all)
    })
}

impl Monitor {
    pub(crate) fn component(&self, name: CmpId) -> Option<View<'_>> {
        let placement = self.components.get(name)?;
        let app = self.apps.get(placement.owner)?;
        let component = app.manifest.components.get(placement.position as usize)?;
        Some(View {
            owner: placement.owner,
            app,
            component,
        })
    }

    /// The first component of an app, in manifest order, that `fits`.
    #[inline]
    pub(crate) fn find_component(
        &self,
        owner: AppId,
        mut fits: impl FnMut(View<'_>) -> bool,
    ) -> Option<View<'_>> {
        let app = self.apps.get(owner)?;
        let mut views = app.manifest.components.iter().map(|component| View {
            owner,
            app,
            component,
        });
        views.find(|&view| fits(view))
    }

    /// The app of an instance, which must be running.
    pub(crate) fn running(&self, instance: Instance) -> Result<AppId, ErrorCode> {
        self.instances
            .app_of(instance)
            .ok_or(ErrorCode::InstanceNotRunning)
    }

    /// `appHasPermission`.
    pub(crate) fn holds(&self, id: AppId, guard: Guard) -> bool {
        self.apps.get(id).is_some_and(|app| {
            if self.policy.stored_grants {
                has_stored_grant(app, guard.name)
            } else {
                self.derives_grant(id, app, guard)
            }
        })
    }

    fn derives_grant(&self, id: AppId, app: &App, guard: Guard) -> bool {
        let Some(definition) = self.definitions.get(guard.name) else {
            return false;
        };
        let (level, group) = (definition.permission.level, definition.permission.group);
        if guard
            .pin
            .is_some_and(|pin| pin.level != level || pin.group != group)
        {
            return false;
        }
        if app.granted.contains(guard.name) {
            return true;
        }
        let own = app.is_user() && definition.definer == Some(id);
        let same_signer = definition.cert == Some(app.cert);
        let by_level = match level {
            Level::Normal => true,
            Level::Dangerous => group.is_some_and(|group| app.groups.contains(group)),
            Level::Signature => same_signer,
            _ => same_signer || app.cert == self.manufacturer_cert,
        };
        app.requested.contains(guard.name) && (own || by_level)
    }

    fn passes(&self, app: AppId, guard: Option<Guard>) -> bool {
        guard.is_none_or(|guard| self.holds(app, guard))
    }

    /// `componentIsExported`.
    #[inline]
    pub(crate) fn exported(&self, view: View<'_>) -> bool {
        let (component, manifest) = (view.component, &view.app.manifest);
        component.exported.unwrap_or_else(|| {
            match (
                component.kind == ComponentKind::Provider,
                self.policy.filters_export,
            ) {
                (false, false) => component.filters.is_empty(),
                (false, true) => !component.filters.is_empty(),
                (true, false) => manifest
                    .min_sdk
                    .zip(manifest.target_sdk)
                    .is_some_and(|(min, target)| min <= 16 || target <= 16),
                (true, true) => target(manifest) < 17,
            }
        })
    }

    /// The end of a chain of guards. Where the rules say so, `""` stands for none.
    fn effective(&self, guard: Option<Guard>) -> Option<Guard> {
        guard.filter(|guard| !(self.policy.own_manifest_guard && guard.name == PermId::EMPTY))
    }

    /// What `caller` must hold to start a component of another app.
    pub(crate) fn start_guard(&self, caller: Option<AppId>, target: View<'_>) -> Option<Guard> {
        let fallback = || {
            if self.policy.own_manifest_guard {
                target
                    .app
                    .manifest
                    .guard
                    .filter(|_| target.component.alias_of.is_none())
            } else {
                self.apps.get(caller?)?.manifest.guard
            }
        };
        self.effective(target.component.guard.or_else(fallback))
    }

    /// `canStart`.
    pub(crate) fn can_start(&self, caller: AppId, target: View<'_>) -> bool {
        caller == target.owner
            || (self.exported(target)
                && self.passes(caller, self.start_guard(Some(caller), target)))
    }

    /// `canRead` and `canWrite`: access that rests on no delegation.
    #[inline(always)]
    pub(crate) fn direct(&self, app: AppId, provider: View<'_>, uri: Uri, access: Access) -> bool {
        app == provider.owner
            || (self.exported(provider)
                && each(access, |operation| {
                    self.opens(app, provider, uri, operation)
                }))
    }

    /// Whether `app` holds one of the guards on an operation, or there is none.
    fn opens(&self, app: AppId, view: View<'_>, uri: Uri, operation: Access) -> bool {
        let Some(provider) = view.provider() else {
            return false;
        };
        let own = for_operation(operation, provider.read_guard, provider.write_guard);
        let guard = self.effective(own.or(view.component.guard).or(view.app.manifest.guard));
        match &provider.path_guards[..] {
            [] => self.passes(app, guard),
            paths => self.opens_path(app, paths, uri, operation, guard),
        }
    }

    fn opens_path(
        &self,
        app: AppId,
        paths: &[PathGuard],
        uri: Uri,
        operation: Access,
        own: Option<Guard>,
    ) -> bool {
        let on_uri = paths.iter().filter(|path| path.uris.contains(uri));
        let mut guards = on_uri
            .filter_map(|path| for_operation(operation, path.read_guard, path.write_guard))
            .chain(own)
            .peekable();
        guards.peek().is_none() || guards.any(|guard| self.holds(app, guard))
    }

    /// `delPerms`.
    #[inline(always)]
    pub(crate) fn delegated(
        &self,
        app: AppId,
        provider: View<'_>,
        uri: Uri,
        access: Access,
    ) -> bool {
        each(access, |operation| {
            self.delegations
                .cover(app, provider.component.name, uri, operation)
        })
    }

    /// Whether each operation on its own is direct or delegated.
    #[inline(always)]
    pub(crate) fn may(&self, app: AppId, provider: View<'_>, uri: Uri, access: Access) -> bool {
        each(
            access,
            #[inline(always)]
            |operation| {
                self.direct(app, provider, uri, operation)
                    || self.delegated(app, provider, uri, operation)
            },
        )
    }

    /// Whether `app` has enough access to delegate it.
    pub(crate) fn can_pass(
        &self,
        app: AppId,
        provider: View<'_>,
        uri: Uri,
        access: Access,
    ) -> bool {
        if self.policy.delegate_on_need {
            self.direct(app, provider, uri, access) || self.delegated(app, provider, uri, access)
        } else {
            self.may(app, provider, uri, access)
        }
    }

    /// For each app with providers that serve `uri` and that `fit`, the first of those.
    pub(crate) fn servers(
        &self,
        uri: Uri,
        fit: impl Fn(View<'_>) -> bool,
    ) -> impl Iterator<Item = View<'_>> {
        let hosts = self
            .hosts
            .get(uri)
            .into_iter()
            .flat_map(|hosts| hosts.iter());
        hosts.filter_map(move |host| {
            self.find_component(host, |view| serves(view, uri).is_some() && fit(view))
        })
    }
}

fn has_stored_grant(app: &App, name: PermId) -> bool {
    app.granted.contains(name)
        || (name == PermId::COARSE_LOCATION && app.granted.contains(PermId::FINE_LOCATION))
}

fn for_operation(operation: Access, read: Option<Guard>, write: Option<Guard>) -> Option<Guard> {
    if operation == Access::Read {
        read
    } else {
        write
    }
}

/// Whether `test` holds of each operation. Where the access is a constant, no loop is left of this.
#[inline(always)]
fn each(access: Access, test: impl Fn(Access) -> bool) -> bool {
    match access {
        Access::Both => test(Access::Read) && test(Access::Write),
        operation => test(operation),
    }
}
