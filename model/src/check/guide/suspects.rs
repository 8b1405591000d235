//! Rights that should have ended, but that cannot be asked about until an app is back or runs again.

use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action, AppId, CmpId, PermId, Uri, Value};

#[derive(Clone, Copy)]
pub enum Suspect {
    Permission(AppId, PermId),
    Delegation(AppId, CmpId, Uri, Access),
}

/// The rights that `action` ends by removing what they are about.
pub fn of(spec: &Spec, action: &Action) -> Vec<Suspect> {
    let state = spec.state();
    let permanent = state
        .del_p_perms
        .iter()
        .map(|((app, provider, uri), &access)| (None, Some(app), provider, uri, access));
    let temporary = state
        .del_t_perms
        .iter()
        .map(|((holder, provider, uri), &access)| {
            (Some(holder), spec.app_of(holder), provider, uri, access)
        });
    let ended =
        permanent
            .chain(temporary)
            .filter(|&(instance, holder, provider, ..)| match *action {
                Action::Uninstall { app } => {
                    holder == Some(app)
                        || spec
                            .component(provider)
                            .is_some_and(|(owner, _)| owner == app)
                }
                Action::Stop { instance: stopped } => instance == Some(stopped),
                _ => false,
            });
    let mut suspects: Vec<Suspect> = ended
        .filter_map(|(_, holder, provider, uri, access)| {
            Some((holder?, provider, uri, access.operations()[0]))
        })
        .filter(|&(app, provider, uri, operation)| !spec.direct(app, provider, uri, operation))
        .map(|(app, provider, uri, operation)| Suspect::Delegation(app, provider, uri, operation))
        .collect();
    if let Action::Uninstall { app } = *action {
        let defines = |name| {
            spec.definition(name)
                .is_some_and(|(definer, _)| definer == Some(app))
        };
        for (holder, names) in state.perms.iter() {
            suspects.extend(
                names
                    .iter()
                    .filter(|&name| holder == app || defines(name))
                    .map(|name| Suspect::Permission(holder, name)),
            );
        }
        let by_group = |&name: &PermId| {
            let group = spec.definition(name).and_then(|(_, found)| found.group);
            group
                .zip(state.granted_groups.get(app))
                .is_some_and(|(group, groups)| groups.contains(group))
        };
        let uses = spec
            .manifest(app)
            .into_iter()
            .flat_map(|manifest| manifest.uses.iter());
        suspects.extend(
            uses.filter(by_group)
                .take(1)
                .map(|name| Suspect::Permission(app, name)),
        );
    }
    suspects
}

impl Suspect {
    /// The question that would show the right, once there is one.
    pub fn question(self, spec: &Spec) -> Option<Action> {
        match self {
            Self::Permission(app, permission) => spec
                .manifest(app)
                .and(spec.definition(permission))
                .map(|_| Action::HasPermission { app, permission }),
            Self::Delegation(app, provider, uri, operation) => {
                let instance = spec
                    .state()
                    .running
                    .keys()
                    .find(|&instance| spec.app_of(instance) == Some(app))?;
                spec.serves(provider, uri).then_some(match operation {
                    Access::Read => Action::Read {
                        instance,
                        provider,
                        uri,
                    },
                    _ => Action::Write {
                        instance,
                        provider,
                        uri,
                        value: Value::EMPTY,
                    },
                })
            }
        }
    }
}
