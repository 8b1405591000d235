//! Goals about delegations.

use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action, AppId, CmpId, Uri};

use super::{Breach, Goal};
use crate::{Transition, tell};

/// The operations that `new` delegates and `old` does not, each with the app that holds them.
fn added<'a>(
    old: &'a Spec,
    new: &'a Spec,
) -> impl Iterator<Item = (Option<AppId>, CmpId, Uri, Access)> {
    let more = |now: Access, was: Option<&Access>| was.map_or(Some(now), |&was| now.without(was));
    let permanent =
        new.state()
            .del_p_perms
            .iter()
            .filter_map(move |(key @ (app, provider, uri), &now)| {
                Some((
                    Some(app),
                    provider,
                    uri,
                    more(now, old.state().del_p_perms.get(key))?,
                ))
            });
    let temporary =
        new.state()
            .del_t_perms
            .iter()
            .filter_map(move |(key @ (holder, provider, uri), &now)| {
                Some((
                    new.app_of(holder),
                    provider,
                    uri,
                    more(now, old.state().del_t_perms.get(key))?,
                ))
            });
    permanent.chain(temporary)
}

pub struct NoAmplification;

impl Goal for NoAmplification {
    fn name(&self) -> &str {
        "no-amplification"
    }

    fn statement(&self) -> &str {
        "A delegation appears only on a provider and URI that are grantable, and that its issuer may use with that access."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (before, names) = (step.before, step.names);
        let issuer = match *step.action {
            Action::GrantP { instance, .. } => before.app_of(instance),
            Action::ReceiveIntent { intent, sender, .. } => before
                .state()
                .sent_intents
                .get(intent)?
                .app
                .or(before.app_of(sender)),
            _ => None,
        };
        added(before, step.after).find_map(|(holder, provider, uri, access)| {
            let why = match issuer {
                None => "Nobody issued it.".to_owned(),
                Some(issuer) if !before.may(issuer, provider, uri, access) => format!(
                    "Its issuer, {}, has no such access itself.",
                    names.show(issuer)
                ),
                Some(_) if !before.grantable(provider, uri) => {
                    "That provider does not let the URI be delegated.".to_owned()
                }
                Some(_) => return None,
            };
            let (holder, access) = (names.show(holder?), tell::access(access));
            Some(Breach::new(format!(
                "{holder} got a delegation to {access} {} of {}. {why}",
                names.show(uri),
                names.show(provider)
            )))
        })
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
        let (before, names) = (step.before, step.names);
        let Action::RevokeDel {
            instance,
            provider,
            uri,
            ..
        } = *step.action
        else {
            return None;
        };
        let app = before.app_of(instance)?;
        if Access::Both
            .operations()
            .iter()
            .any(|&operation| before.direct(app, provider, uri, operation))
        {
            return None;
        }
        let (victim, _, lost, access) =
            added(step.after, before).find(|&(holder, ..)| holder != Some(app))?;
        Some(Breach::new(format!(
            "{app} took away the delegation of {} to {} {} of {}. {app} does not own that provider and passes none of its guards: it holds a mere delegation itself.",
            names.show(victim?),
            tell::access(access),
            names.show(lost),
            names.show(provider),
            app = names.show(app),
        )))
    }
}
