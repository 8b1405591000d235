//! The questions that the checks ask about a state. None of them changes it or allocates.

use permfuzz_types::{
    Access, AppId, Component, ComponentKind, ErrorCode, Guard, Instance, Level, PermId, Provider,
    ResId, Uri,
};

use crate::monitor::Monitor;
use crate::store::{App, View};

impl Monitor {
    /// The first component of a `kind` in an app, in manifest order, that `fits`.
    #[inline]
    pub(crate) fn find_component(
        &self,
        owner: AppId,
        kind: ComponentKind,
        mut fits: impl FnMut(View<'_>) -> bool,
    ) -> Option<View<'_>> {
        let first = self.apps.get(owner)?.heads.of(kind);
        self.components.starting_at(first).find(|&view| fits(view))
    }

    /// A component as its manifest has it. This is the slow way to learn about it.
    pub(crate) fn declaration(&self, view: View<'_>) -> Option<&Component> {
        let manifest = &self.apps.get(view.placed.owner)?.manifest;
        manifest.components.get(view.placed.position as usize)
    }

    /// The same for the attributes of a provider.
    pub(crate) fn attributes(&self, view: View<'_>) -> Option<&Provider> {
        self.declaration(view)?.provider.as_deref()
    }

    /// `existsRes`: the resource that the provider serves as `uri`.
    #[inline]
    pub(crate) fn serves(&self, provider: View<'_>, uri: Uri) -> Option<ResId> {
        self.components.gate(provider)?.resource(uri)
    }

    /// `canGrant`.
    pub(crate) fn grantable(&self, provider: View<'_>, uri: Uri) -> bool {
        let listed = || {
            self.attributes(provider)
                .is_some_and(|found| found.grant_uris.contains(uri))
        };
        let gate = self.components.gate(provider);
        gate.is_some_and(|gate| gate.grantable.unwrap_or_else(listed))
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

    /// What `caller` must hold to start a component of another app.
    pub(crate) fn start_guard(&self, caller: Option<AppId>, target: View<'_>) -> Option<Guard> {
        let component = self.declaration(target)?;
        let fallback = || {
            if self.policy.own_manifest_guard {
                let own = self.apps.get(target.placed.owner)?.guard;
                own.filter(|_| component.alias_of.is_none())
            } else {
                self.apps.get(caller?)?.guard
            }
        };
        self.policy.effective(component.guard.or_else(fallback))
    }

    /// `canStart`.
    pub(crate) fn can_start(&self, caller: AppId, target: View<'_>) -> bool {
        caller == target.placed.owner
            || (target.placed.exported
                && self.passes(caller, self.start_guard(Some(caller), target)))
    }

    /// `canRead` and `canWrite`: access that rests on no delegation.
    #[inline(always)]
    pub(crate) fn direct(&self, app: AppId, provider: View<'_>, uri: Uri, access: Access) -> bool {
        app == provider.placed.owner
            || (provider.placed.exported
                && each(access, |operation| {
                    self.opens(app, provider, uri, operation)
                }))
    }

    /// Whether `app` holds one of the guards on an operation, or there is none.
    #[inline]
    fn opens(&self, app: AppId, view: View<'_>, uri: Uri, operation: Access) -> bool {
        let Some(gate) = self.components.gate(view) else {
            return false;
        };
        let guard = for_operation(operation, gate.read_guard, gate.write_guard);
        if gate.has_paths {
            self.opens_path(app, view, uri, operation, guard)
        } else {
            self.passes(app, guard)
        }
    }

    #[inline(never)]
    fn opens_path(
        &self,
        app: AppId,
        view: View<'_>,
        uri: Uri,
        operation: Access,
        own: Option<Guard>,
    ) -> bool {
        let paths = self
            .attributes(view)
            .map_or(&[][..], |found| &found.path_guards);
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
            self.delegations.cover(app, provider.name, uri, operation)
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
            self.find_component(host, ComponentKind::Provider, |view| {
                self.serves(view, uri).is_some() && fit(view)
            })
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
