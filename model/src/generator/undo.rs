//! The opposite of each change.

use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action};

use super::resolve::Plan;
use super::world::package_of;

/// What would undo `action`, which is about to be taken in the state of `spec`.
pub fn opposite(spec: &Spec, action: &Action) -> Option<Plan> {
    let state = spec.state();
    Some(Plan::Act(match *action {
        Action::Install(ref package) => return Some(Plan::Remove(package.app)),
        Action::Stop { instance } => return state.running.get(instance).copied().map(Plan::Start),
        Action::Uninstall { app } => Action::Install(package_of(state, app)?),
        Action::Update(ref package) => Action::Update(package_of(state, package.app)?),
        Action::Grant { app, permission }
        | Action::RequestPermission {
            app, permission, ..
        } => Action::Revoke { app, permission },
        Action::Revoke { app, permission } => Action::Grant { app, permission },
        Action::GrantPermGroup { app, group } => Action::RevokePermGroup { app, group },
        Action::RevokePermGroup { app, group } => Action::GrantPermGroup { app, group },
        Action::GrantP {
            instance,
            provider,
            uri,
            access,
            ..
        }
        | Action::GrantPPrefix {
            instance,
            provider,
            uri,
            access,
            ..
        } => Action::RevokeDel {
            instance,
            provider,
            uri,
            access,
        },
        Action::RevokeDel {
            instance,
            provider,
            uri,
            access,
        } => {
            let lent = crate::delegations(spec)
                .find(|lent| (lent.provider, lent.uri) == (provider, uri))?;
            let access: Access = if lent.access.covers(access) {
                access
            } else {
                lent.access
            };
            Action::grant_p(instance, provider, uri, lent.app, access, lent.prefix)
        }
        Action::Write {
            instance,
            provider,
            uri,
            ..
        } => Action::Write {
            instance,
            provider,
            uri,
            value: crate::value_at(spec, provider, uri)?,
        },
        _ => return None,
    }))
}
