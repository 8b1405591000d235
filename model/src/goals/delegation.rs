//! Goals about delegations.

use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action, Names, PathGuard, PermId, Uri};

use super::{Breach, Goal};
use crate::lookups::{Delegation, delegations};
use crate::{Transition, tell};

/// The operations that `new` delegates and `old` does not.
fn added<'a>(old: &'a Spec, new: &'a Spec) -> impl Iterator<Item = Delegation> {
    delegations(new).filter_map(|is| {
        let key = |it: &Delegation| (it.app, it.instance, it.provider, it.uri, it.prefix);
        let was = delegations(old).find(|was| key(was) == key(&is));
        let access = was.map_or(Some(is.access), |was| is.access.without(was.access))?;
        Some(Delegation { access, ..is })
    })
}

impl Delegation {
    /// Its URI and, for a prefix delegation, the served URIs below that it opens to its holder.
    fn reached(self, spec: &Spec) -> impl Iterator<Item = Uri> {
        let provider = (spec.component(self.provider).filter(|_| self.prefix))
            .and_then(|(_, component)| component.provider.as_deref());
        let below = (provider.into_iter().flat_map(|it| it.above.iter()))
            .filter_map(move |(uri, above)| above.contains(self.uri).then_some(uri));
        [self.uri].into_iter().chain(below.filter(move |&uri| {
            spec.serves(self.provider, uri)
                && !spec.direct(self.app, self.provider, uri, self.access)
        }))
    }

    /// A path guard that asks for a permission to use `uri` as this delegation does.
    fn path_guard(self, spec: &Spec, uri: Uri) -> Option<PermId> {
        let provider = spec.component(self.provider)?.1.provider.as_ref()?;
        let mut paths = (provider.path_guards.iter()).filter(|path| path.uris.contains(uri));
        let guard = |guard: Option<_>, operation| guard.filter(|_| self.access.covers(operation));
        let either = |it: &PathGuard| {
            guard(it.read_guard, Access::Read).or(guard(it.write_guard, Access::Write))
        };
        Some(paths.find_map(either)?.name)
    }

    fn right(self, names: &Names) -> String {
        tell::delegated(self.access, self.uri, self.provider, self.prefix, names)
    }
}

pub struct NoAmplification;

impl Goal for NoAmplification {
    fn name(&self) -> &str {
        "no-amplification"
    }

    fn statement(&self) -> &str {
        "A new delegation reaches only URIs that are grantable, and that its issuer may use with that access \
         and may pass on."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        self.observe_all(step).into_iter().next()
    }

    fn observe_all(&mut self, step: &Transition<'_>) -> Vec<Breach> {
        let (before, names) = (step.before, step.names);
        let issuer = match *step.action {
            Action::GrantP { instance, .. } | Action::GrantPPrefix { instance, .. } => {
                before.app_of(instance)
            }
            Action::ReceiveIntent { intent, sender, .. } => {
                let sent = before.state().sent_intents.get(intent);
                sent.and_then(|it| it.app).or(before.app_of(sender))
            }
            _ => None,
        };
        let breach = |new: Delegation| {
            let breach = |uri: Uri, causes: [&'static str; 2], why: &str| {
                let (holder, right) = (names.show(new.app), new.right(names));
                let mut story = format!("{holder} got a delegation to {right}. ");
                if uri != new.uri {
                    story += &format!("So it reaches {}, which was not checked. ", names.show(uri));
                }
                Breach {
                    uri: Some(uri),
                    ..Breach::by(new.app, causes[usize::from(uri != new.uri)], story + why)
                }
            };
            let Some(issuer) = issuer else {
                return Some(breach(new.uri, ["no issuer"; 2], "Nobody issued it."));
            };
            let (on, who) = (new.provider, names.show(issuer));
            let closed = |&uri: &Uri| !before.may(issuer, on, uri, new.access);
            if let Some(uri) = new.reached(before).find(closed) {
                let why = format!("Its issuer, {who}, has no such access itself.");
                let causes = [
                    "closed to its issuer",
                    "below a prefix, closed to its issuer",
                ];
                return Some(Breach {
                    permission: new.path_guard(before, uri),
                    ..breach(uri, causes, &why)
                });
            }
            if let Some(uri) = new.reached(before).find(|&uri| !before.grantable(on, uri)) {
                let causes = ["not grantable", "below a prefix, not grantable"];
                let why = "That provider does not let the URI be delegated.";
                return Some(breach(uri, causes, why));
            }
            let (owner, component) = before.component(on)?;
            let forced = owner != issuer && component.provider.as_ref()?.force_grants;
            let unlent = |&uri: &Uri| forced && !before.delegated(issuer, on, uri, new.access);
            let uri = new.reached(before).find(unlent)?;
            let why = format!(
                "That provider has force_grants, and {who} is not its app and has no delegation to pass on."
            );
            Some(breach(
                uri,
                ["force_grants", "below a prefix, force_grants"],
                &why,
            ))
        };
        added(before, step.after).filter_map(breach).collect()
    }
}

pub struct OwnRevocation;

impl Goal for OwnRevocation {
    fn name(&self) -> &str {
        "own-revocation"
    }

    fn statement(&self) -> &str {
        "An app whose only right to a URI is a delegation cannot take away another app's delegation."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let Action::RevokeDel {
            instance,
            provider,
            uri,
            ..
        } = *step.action
        else {
            return None;
        };
        let app = step.before.app_of(instance)?;
        let direct = |operation| step.before.direct(app, provider, uri, operation);
        if direct(Access::Read) || direct(Access::Write) {
            return None;
        }
        let lost = added(step.after, step.before).find(|lost| lost.app != app)?;
        let (who, victim) = (step.names.show(app), step.names.show(lost.app));
        let story = format!(
            "{who} took away the delegation of {victim} to {}. {who} does not own that provider and passes none of its guards: it holds a mere delegation itself.",
            lost.right(step.names),
        );
        Some(Breach::by(app, "", story))
    }
}
