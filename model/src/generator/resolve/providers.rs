//! The arguments of the steps on providers.

use permfuzz_types::{Access, Action, CmpId, Feature, Instance, Uri};
use smallvec::SmallVec;

use super::Resolver;
use crate::candidates;
use crate::generator::choice::{Argument, Pick, Source};
use crate::generator::op::{Lend, UriUse};
use crate::generator::settings::{self as odds, Percent};
use crate::generator::vocabulary::PATHS;

impl Resolver<'_> {
    /// A provider with a URI that it may not map, or that URI with any component.
    fn wrong_uri(&self, Argument { pick, flaw, .. }: Argument) -> Option<(CmpId, Uri)> {
        let authorities = self.config.words.authorities.map(|found| found.1);
        let (provider, uri) = pick.among(candidates::uris(self.spec.state())).unzip();
        let paths = (authorities.iter()).find(|uris| uri.is_some_and(|uri| uris.contains(&uri)));
        let paths = paths.unwrap_or(&authorities[0]);
        match (provider, flaw.below(PATHS + 3)) {
            (Some(provider), path @ ..PATHS) => Some((provider, paths[path])),
            (_, other) => (self.any_component(pick, other == PATHS)).zip(uri.or(Some(paths[1]))),
        }
    }

    /// An instance, a provider and a URI. `by_owner` are the odds that it is the provider's app's.
    pub(super) fn uri_use(&self, at: UriUse, by_owner: Percent) -> Option<(Instance, CmpId, Uri)> {
        let mut lent = SmallVec::<[_; 16]>::new();
        if at.by_holder.is(odds::EVEN) {
            crate::delegations(self.spec).for_each(|it| lent.push((it.app, (it.provider, it.uri))));
        }
        let focused = |it: (CmpId, Uri)| self.config.focus.is_none_or(|focus| focus == it.0);
        let all = candidates::uris(self.spec.state());
        let wrong = || self.wrong_uri(at.uri);
        let (provider, uri) = match at.uri.source {
            Source::Fitting if self.turn == 0 && !lent.is_empty() => {
                self.choose(at.uri, None, (lent.iter().map(|it| it.1), &|_| true), wrong)?
            }
            _ => self.choose(at.uri, self.recent.uri, (all, &focused), wrong)?,
        };
        let holders = lent.iter().filter(|found| found.1.0 == provider);
        let app = match at.by_owner.is(by_owner) {
            true => self.spec.component(provider).map(|(owner, _)| owner),
            false => at.holder.among(holders).map(|found| found.0),
        };
        Some((self.instance(at.instance, app)?, provider, uri))
    }

    pub(super) fn read(&self, at: UriUse) -> Option<Action> {
        let (instance, provider, uri) = self.uri_use(at, odds::UNUSUAL)?;
        Some(Action::Read {
            instance,
            provider,
            uri,
        })
    }

    pub(super) fn write(&self, at: UriUse, value: Pick) -> Option<Action> {
        let (instance, provider, uri) = self.uri_use(at, odds::UNUSUAL)?;
        let values = &self.config.words.values;
        let value = values[value.position(values.len(), self.turn)?];
        Some(Action::Write {
            instance,
            provider,
            uri,
            value,
        })
    }

    /// The app that fits is not the provider's own.
    pub(super) fn grant_p(&self, lend: Lend) -> Option<Action> {
        let (instance, on, uri) = self.uri_use(lend.at, odds::BY_OWNER)?;
        let owner = self.spec.component(on).map(|(owner, _)| owner);
        let app = self.app(lend.app, self.recent.app, &|app| Some(app) != owner)?;
        let prefix = self.config.has(Feature::Prefixes) && lend.prefix.is(odds::PREFIX);
        let access = lend.access.of(Access::ALL);
        Some(Action::grant_p(instance, on, uri, app, access, prefix))
    }

    pub(super) fn revoke_del(&self, at: UriUse, access: Pick) -> Option<Action> {
        let (instance, provider, uri) = self.uri_use(at, odds::BY_OWNER)?;
        let access = access.of(Access::ALL);
        Some(Action::RevokeDel {
            instance,
            provider,
            uri,
            access,
        })
    }
}
