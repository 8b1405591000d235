//! The arguments of grants and revocations.

use permfuzz_types::{AppId, GroupId, Level, PermId, Permission, Set};

use super::Turn;

impl Turn<'_> {
    pub fn permission(&mut self) -> PermId {
        let other = self.theme.permission(&mut self.what).name;
        self.what.of([self.focus.permission, other, other])
    }

    pub fn group_of(&mut self, permission: PermId) -> GroupId {
        let group = self
            .spec
            .definition(permission)
            .and_then(|(_, defined)| defined.group);
        group
            .filter(|_| !self.slip.how)
            .unwrap_or(self.how.of(self.theme.groups))
    }

    /// An app, and a dangerous permission that it uses.
    pub fn wanted(&mut self, fits: impl Fn(Permission) -> bool) -> Option<(AppId, PermId)> {
        let first = self.app()?;
        if self.slip.what || self.slip.who {
            return Some((first, self.permission()));
        }
        let (spec, again) = (self.spec, self.slip.how);
        let grantable = |&name: &PermId| {
            spec.definition(name)
                .is_some_and(|(_, found)| found.level == Level::Dangerous && fits(found))
        };
        let names: Set<PermId> = self
            .theme
            .pool
            .iter()
            .map(|permission| permission.name)
            .filter(grantable)
            .collect();
        let (focus, apps) = (self.focus.permission, &self.script.cast.apps);
        [first].iter().chain(apps).find_map(|&app| {
            let (uses, granted) = (&spec.manifest(app)?.uses, self.state.perms.get(app)?);
            let wants: Set<PermId> = names
                .iter()
                .filter(|&name| {
                    uses.contains(name)
                        && (again
                            || !self.spec.holds(app, name.into())
                            || (!granted.contains(name) && self.what.odds(1, 3)))
                })
                .collect();
            let name = if wants.contains(focus) && self.what.odds(1, 2) {
                focus
            } else {
                self.what.member(&wants)?
            };
            Some((app, name))
        })
    }

    /// An app and one of the user's grants to it.
    pub fn granted(&mut self, grouped: bool) -> Option<(AppId, PermId)> {
        if self.slip.what || self.slip.who {
            return Some((self.app()?, self.permission()));
        }
        let (state, spec, any) = (self.state, self.spec, self.slip.how);
        let revocable = |app, name| {
            (any || !crate::has(&state.install_time, app, name))
                && (!grouped
                    || spec
                        .definition(name)
                        .is_some_and(|(_, found)| found.group.is_some()))
        };
        let (app, names) = self.who.find(state.perms.pairs(), |(app, names)| {
            names.iter().any(|name| revocable(*app, name))
        })?;
        let names = names.iter().filter(|&name| revocable(*app, name)).collect();
        Some((*app, self.what.member(&names)?))
    }

    pub fn granted_group(&mut self) -> Option<(AppId, GroupId)> {
        if self.theme.android() || self.slip.what || self.slip.who {
            return self
                .granted(true)
                .map(|(app, name)| (app, self.group_of(name)));
        }
        let (app, groups) = self
            .who
            .find(self.state.granted_groups.pairs(), |(_, groups)| {
                !groups.is_empty()
            })?;
        Some((*app, self.what.member(groups)?))
    }
}
