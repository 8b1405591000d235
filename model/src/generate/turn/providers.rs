//! The steps on providers.

use permfuzz_types::{Action, ActionKind, AppId, CmpId, Uri};

use super::Turn;
use crate::generate::past::ACCESSES;
use crate::generate::vocabulary::{APPS, COMPONENTS};

impl Turn<'_> {
    /// A provider and a URI: the pair in focus, a delegated one, or any that is mapped.
    /// With them comes an app that has some claim to them.
    pub fn resource(&mut self) -> Option<(CmpId, Uri, Option<AppId>)> {
        let mapped = self
            .what
            .pick(&self.script.cast.resources)
            .map(|found| (found.provider, found.uri, None));
        if self.slip.what {
            let words = self.theme.words;
            let provider = words.components[self.what.roll(APPS)][self.what.roll(COMPONENTS)];
            let (known, uri, _) = mapped.unwrap_or((provider, words.authorities[0].1[0], None));
            let paths = words
                .authorities
                .iter()
                .find(|(_, uris)| uris.contains(&uri))
                .unwrap_or(&words.authorities[0])
                .1;
            let (stale, sibling) = (
                self.focus.resource.unwrap_or((known, uri)),
                self.what.of(paths),
            );
            let (provider, uri) =
                self.what
                    .of([(provider, uri), (known, sibling), (known, sibling), stale]);
            return Some((provider, uri, None));
        }
        let special = match if self.at_lead { 0 } else { self.what.roll(8) } {
            0..3 => self
                .focus
                .resource
                .map(|(provider, uri)| (provider, uri, None)),
            3 => self
                .what
                .pick(self.state.del_p_perms.pairs())
                .map(|&((app, provider, uri), _)| (provider, uri, Some(app))),
            4 => self
                .what
                .pick(self.state.del_t_perms.pairs())
                .map(|&((holder, provider, uri), _)| (provider, uri, self.spec.app_of(holder))),
            _ => None,
        };
        special
            .filter(|&(provider, ..)| self.spec.component(provider).is_some())
            .or(mapped)
    }

    pub fn on_provider(&mut self, kind: ActionKind) -> Option<Action> {
        let (provider, uri, holder) = self.resource()?;
        let owner = self.spec.component(provider).map(|(owner, _)| owner);
        let by_owner = self
            .how
            .odds(if kind == ActionKind::GrantP { 4 } else { 1 }, 8);
        let instance = self.instance(if by_owner { owner } else { holder })?;
        let access = self.how.of(ACCESSES);
        Some(match kind {
            ActionKind::Read => Action::Read {
                instance,
                provider,
                uri,
            },
            ActionKind::Write => Action::Write {
                instance,
                provider,
                uri,
                value: self.how.of(self.theme.words.values),
            },
            ActionKind::RevokeDel => Action::RevokeDel {
                instance,
                provider,
                uri,
                access,
            },
            _ => {
                let stranger = self
                    .how
                    .find(&self.script.cast.apps, |&app| Some(app) != owner)
                    .copied();
                let anyone = self.how.of(self.theme.words.apps);
                Action::GrantP {
                    instance,
                    provider,
                    uri,
                    app: stranger.filter(|_| !self.slip.how).unwrap_or(anyone),
                    access,
                }
            }
        })
    }
}
