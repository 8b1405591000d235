//! The questions that the checks ask about a state. None of them changes it or allocates.

use permfuzz_types::{
    Access, AppId, CmpId, ComponentKind, ErrorCode, Guard, Instance, Level, Manifest, PathGuard,
    PermId, Provider, Uri,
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

    /// The components of an app, in manifest order.
    pub(crate) fn components_of(&self, owner: AppId) -> impl Iterator<Item = View<'_>> {
        self.apps.get(owner).into_iter().flat_map(move |app| {
            app.manifest.components.iter().map(move |component| View {
                owner,
                app,
                component,
            })
        })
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
    pub(crate) fn direct(&self, app: AppId, provider: View<'_>, uri: Uri, access: Access) -> bool {
        let opens = |attributes| {
            (access.operations().iter())
                .all(|&operation| self.opens(app, provider, attributes, uri, operation))
        };
        app == provider.owner || (self.exported(provider) && provider.provider().is_some_and(opens))
    }

    /// Whether `app` holds one of the guards on an operation, or there is none.
    fn opens(
        &self,
        app: AppId,
        view: View<'_>,
        provider: &Provider,
        uri: Uri,
        operation: Access,
    ) -> bool {
        let pick = |read, write| {
            if operation == Access::Read {
                read
            } else {
                write
            }
        };
        let chain = pick(provider.read_guard, provider.write_guard)
            .or(view.component.guard)
            .or(view.app.manifest.guard);
        let mut guarded = false;
        let mut meets = |guard: Guard| {
            guarded = true;
            self.holds(app, guard)
        };
        let on_path = |path: &PathGuard| {
            pick(path.read_guard, path.write_guard).filter(|_| path.uris.contains(uri))
        };
        self.effective(chain).is_some_and(&mut meets)
            || provider.path_guards.iter().filter_map(on_path).any(meets)
            || !guarded
    }

    /// `delPerms`.
    pub(crate) fn delegated(
        &self,
        app: AppId,
        provider: View<'_>,
        uri: Uri,
        access: Access,
    ) -> bool {
        (access.operations().iter()).all(|&operation| {
            self.delegations
                .cover(app, provider.component.name, uri, operation)
        })
    }

    /// Whether each operation on its own is direct or delegated.
    pub(crate) fn may(&self, app: AppId, provider: View<'_>, uri: Uri, access: Access) -> bool {
        access.operations().iter().all(|&operation| {
            self.direct(app, provider, uri, operation)
                || self.delegated(app, provider, uri, operation)
        })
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

    /// The providers that serve `uri`; those of one app in manifest order.
    pub(crate) fn servers(&self, uri: Uri) -> impl Iterator<Item = View<'_>> {
        let hosts = self
            .hosts
            .get(uri)
            .into_iter()
            .flat_map(|hosts| hosts.iter());
        hosts
            .flat_map(|host| self.components_of(host))
            .filter(move |&view| serves(view, uri).is_some())
    }
}

fn has_stored_grant(app: &App, name: PermId) -> bool {
    app.granted.contains(name)
        || (name == PermId::COARSE_LOCATION && app.granted.contains(PermId::FINE_LOCATION))
}
