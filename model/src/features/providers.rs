//! Features of access to providers, and of what becomes of delegations.

use permfuzz_types::{Access, AppId, CmpId, Id, Instance, Uri};

use super::Step;
use crate::delegations;
use crate::generator::PATHS;

impl Step<'_> {
    /// How one URI of a provider stands to another: the same, below it, above it, or none of these.
    fn relation(&self, provider: CmpId, uri: Uri, other: Uri) -> [bool; 3] {
        let above = self
            .spec
            .component(provider)
            .and_then(|(_, c)| c.provider.as_ref())
            .map(|found| &found.above);
        let below = |a, b| {
            above
                .and_then(|above| above.get(a))
                .is_some_and(|parents| parents.contains(b))
        };
        [uri == other, below(uri, other), below(other, uri)]
    }

    /// The access that `app` has to exactly this URI by a permanent delegation, and by a temporary one.
    pub fn lent(&self, app: AppId, provider: CmpId, uri: Uri) -> [Option<Access>; 2] {
        let mut held = [None; 2];
        for lent in delegations(self.spec)
            .filter(|lent| (lent.app, lent.provider, lent.uri) == (app, provider, uri))
        {
            held[usize::from(lent.instance.is_some())] = Some(lent.access);
        }
        held
    }

    pub fn access(&mut self, app: AppId, name: CmpId, uri: Uri, access: Access) -> Option<()> {
        let spec = self.spec;
        let (owner, component) = spec.component(name)?;
        let (provider, manifest) = (component.provider.as_ref()?, spec.manifest(owner)?);
        let direct =
            [Access::Read, Access::Write].map(|operation| spec.direct(app, name, uri, operation));
        self.add(
            "rights",
            (
                access,
                app == owner,
                direct,
                self.lent(app, name, uri),
                provider.force_grants,
            ),
        );
        let listed = (
            provider.grant_uris.is_empty(),
            provider.grant_uris.contains(uri),
        );
        self.add(
            "grantable",
            (provider.grant_all, listed, spec.serves(name, uri)),
        );
        if app == owner {
            return Some(());
        }
        // Delegations that are one name away from opening it.
        for lent in delegations(spec).filter(|_| direct != [true; 2]).take(8) {
            let same = [lent.app == app, lent.provider == name, lent.uri == uri];
            if same.iter().filter(|&&same| same).count() >= 2 {
                self.add(
                    "near",
                    (
                        same,
                        lent.instance.is_some(),
                        lent.prefix,
                        self.relation(name, uri, lent.uri),
                    ),
                );
                self.add_in_setting("near", same);
            }
        }
        if !spec.delegated(app, name, uri, access) {
            let guards = [
                provider.read_guard,
                provider.write_guard,
                component.guard,
                manifest.guard,
            ];
            let held = guards.map(|guard| guard.map(|guard| spec.holds(app, guard)));
            if spec.exported(name) {
                self.guard(
                    "provider",
                    app,
                    guards[usize::from(access != Access::Read)]
                        .or(guards[2])
                        .or(guards[3]),
                );
                let on_path = provider
                    .path_guards
                    .iter()
                    .any(|path| path.uris.contains(uri));
                self.add("guards", (access, on_path, held));
                if on_path {
                    self.add_in_setting("path", access);
                }
            }
            let old = [manifest.min_sdk, manifest.target_sdk]
                .map(|level| level.map(|level| level.clamp(15, 18)));
            self.add(
                "export",
                (held.contains(&Some(false)), component.exported.ok_or(old)),
            );
        }
        Some(())
    }

    /// One app delegates to another, or to itself.
    pub fn delegating(
        &mut self,
        (from, to): (AppId, AppId),
        provider: CmpId,
        uri: Uri,
        access: Access,
        prefix: bool,
    ) {
        let spec = self.spec;
        let direct = spec.direct(to, provider, uri, access);
        let runs = spec
            .state()
            .running
            .keys()
            .any(|instance| spec.app_of(instance) == Some(to));
        self.add(
            "adds",
            (access, self.lent(to, provider, uri), direct, prefix),
        );
        let kinds = |app| self.lent(app, provider, uri).map(|held| held.is_some());
        self.add(
            "passes",
            (
                kinds(from),
                kinds(to),
                spec.direct(from, provider, uri, access),
                direct,
                from == to,
                runs,
            ),
        );
    }

    pub fn revoking(&mut self, app: AppId, provider: CmpId, uri: Uri, access: Access) {
        self.access(app, provider, uri, access);
        let direct = self.spec.direct(app, provider, uri, access);
        let mut hit = [0; 2];
        for lent in delegations(self.spec).take(if self.ok { 8 } else { 0 }) {
            let place = (
                lent.provider == provider,
                self.relation(provider, uri, lent.uri),
            );
            let temporary = lent.instance.is_some();
            self.add(
                "takes",
                (temporary, place.0, place.1[0], lent.access, access),
            );
            self.add(
                "from",
                (temporary, lent.prefix, place, direct, lent.app == app),
            );
            self.add_in_setting("from", (place.0, place.1[0]));
            // Each pair of paths under one authority is spelled in its own way.
            self.add(
                "paths",
                (place.0 && direct).then_some([uri, lent.uri].map(|uri| uri.index() % PATHS)),
            );
            hit[usize::from(temporary)] += u8::from(place.0 && place.1[0]);
        }
        self.add("several", hit.map(|count| count.min(2)));
    }

    pub fn stopping(&mut self, instance: Instance) {
        let (spec, state) = (self.spec, self.spec.state());
        let app = spec.app_of(instance);
        let sibling = state
            .running
            .keys()
            .any(|other| other != instance && spec.app_of(other) == app);
        let handed = delegations(spec).find(|lent| lent.instance == Some(instance));
        if let Some(ended) = handed {
            let direct = spec.direct(ended.app, ended.provider, ended.uri, ended.access);
            let twins = delegations(spec)
                .filter(|lent| (lent.provider, lent.uri) == (ended.provider, ended.uri));
            for twin in twins.take(4) {
                let whose = (
                    twin.app == ended.app,
                    twin.instance.map(|other| other == instance),
                );
                self.add("ends", (whose, direct, sibling, ended.prefix));
            }
        }
        let sent = state
            .sent_intents
            .values()
            .any(|sent| sent.sender == instance);
        self.add_in_setting("leaves", (handed.is_some(), sent));
        self.add(
            "leaves",
            (
                handed.is_some(),
                sent,
                sibling,
                state.running.keys().last() == Some(instance),
            ),
        );
    }
}
