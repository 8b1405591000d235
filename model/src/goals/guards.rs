//! Goals about guards that are there, and keep nobody out.

use permfuzz_spec::{Spec, codes};
use permfuzz_types::{
    Access, Action, ActionKind, AppId, Cert, ErrorCode, Flag, Level, Map, PermId, Set,
};

use super::entry::Entry;
use super::{Breach, Goal};
use crate::{Transition, candidates, is_granted};

const HIDE: &str = "set android:exported=\"false\" on the component";

/// Tuncay et al.'s confused deputy. It keeps the definer that each grant has outlived.
#[derive(Default)]
pub struct SignatureGuard(Map<(AppId, PermId), (AppId, Cert)>);

impl Goal for SignatureGuard {
    fn name(&self) -> &str {
        "signature-guard"
    }

    fn statement(&self) -> &str {
        "A grant that has outlived its definer does not open another party's signature permission of the same name."
    }

    fn begin(&mut self, _: &Spec) {
        self.0.clear();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let spec = step.before;
        if let Action::Uninstall { app: definer } = *step.action {
            let (defined, cert) = (spec.state().def_perms.get(definer)?, spec.cert(definer)?);
            for app in candidates::apps(spec.state()) {
                let outlived = defined.iter().filter(|&name| is_granted(spec, app, name));
                outlived.for_each(|name| self.0.insert((app, name), (definer, cert)));
            }
        }
        // A definition of another level settles the grant anew.
        let settled =
            |name| (step.after.definition(name)).is_some_and(|is| is.1.level < Level::Signature);
        (self.0).retain(|(app, name), _| is_granted(step.after, app, name) && !settled(name));
        let entry = Entry::by_stranger(step)?;
        let (definer, found) = spec.definition(entry.passed()?.name)?;
        let &(former, signer) = self.0.get((entry.app, found.name))?;
        let victims = definer == Some(entry.owner)
            && former != entry.owner
            && Some(signer) != spec.cert(entry.owner);
        if !victims || spec.qualifies(entry.app, found.name) {
            return None;
        }
        let former = step.names.show(former);
        let (app, name) = (step.names.show(entry.app), step.names.show(found.name));
        let (cause, advice) = if spec.granted_at_install(entry.app, found.name) {
            (
                "development",
                format!("Take the flag development, which keeps an earlier grant, off {name}."),
            )
        } else {
            (
                "runtime grant",
                format!(
                    "Android 6 is at fault, and no declaration of {name} helps. If no other app needs it, {HIDE}; else check the caller's certificate in code."
                ),
            )
        };
        let breach = entry.breach(
            Some(found.name),
            format!("The guard {name} is a signature permission, and {app} has another certificate. It kept a grant from the time when {former} defined that name."),
            Some(advice),
        );
        Some(Breach { cause, ..breach })
    }
}

/// The names whose definition arrived during this history.
#[derive(Default)]
pub struct NoOrphanGuard(Set<PermId>);

impl Goal for NoOrphanGuard {
    fn name(&self) -> &str {
        "no-orphan-guard"
    }

    fn statement(&self) -> &str {
        "An app does not pass another party's guard by defining that name itself, as a normal permission."
    }

    fn begin(&mut self, _: &Spec) {
        self.0 = Set::new();
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        if let Action::Install(package) | Action::Update(package) = step.action {
            (package.manifest.defines.iter())
                .filter(|declared| step.before.definition(declared.name).is_none())
                .for_each(|declared| self.0.insert(declared.name));
        }
        let (spec, names, entry) = (step.before, step.names, Entry::by_stranger(step)?);
        let guard = entry.passed().filter(|guard| self.0.contains(guard.name))?;
        let (definer, found) = spec.definition(guard.name)?;
        let definer =
            definer.filter(|&definer| definer == entry.app && found.level == Level::Normal)?;
        if (entry.manifest.defines.iter()).any(|declared| declared.name == found.name) {
            return None;
        }
        let name = names.show(found.name);
        let advice = if names.text(found.name).starts_with("android.") {
            let android = match spec.device().rules.sdk() {
                None | Some(23) => "Android 6".to_owned(),
                Some(sdk) => format!("SDK {sdk}"),
            };
            format!(
                "{android} does not define {name}. Correct the name, disable the component on {android}, or {HIDE}."
            )
        } else {
            format!(
                "Declare <permission android:name=\"{name}\" android:protectionLevel=\"signature\"/>, or correct the name. If it is another vendor's, check the caller in code or {HIDE}."
            )
        };
        let (definer, level) = (names.show(definer), found.level);
        let why = format!(
            "The guard is {name}, which no installed app defined, so {definer} defined it as {level}."
        );
        Some(entry.breach(Some(found.name), why, Some(advice)))
    }
}

pub struct NoWeakGuard;

impl Goal for NoWeakGuard {
    fn name(&self) -> &str {
        "no-weak-guard"
    }

    fn statement(&self) -> &str {
        "A guard is not a permission that any app gets by listing it."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (spec, entry) = (step.before, Entry::by_stranger(step)?);
        let (definer, found) = spec.definition(entry.passed()?.name)?;
        // A definition from anyone else is the business of `no-orphan-guard`.
        let settled = definer.is_none_or(|definer| spec.cert(definer) == spec.cert(entry.owner));
        let legacy = (spec.manifest(entry.app)).is_some_and(|it| crate::is_legacy(it));
        // Where no old app can be installed, only a system app gets in by `pre23`.
        let installable =
            !codes(spec.device().rules, ActionKind::Install).contains(&ErrorCode::DeprecatedSdk);
        let (cause, who) = match found.level {
            _ if !settled => return None,
            Level::Normal => ("normal", "is a normal permission, which any app gets"),
            Level::Signature | Level::SignatureOrSystem
                if legacy && installable && found.flags.contains(Flag::Pre23) =>
            {
                (
                    "pre23",
                    "has the flag pre23, so any app that targets an older SDK gets it",
                )
            }
            _ => return None,
        };
        let name = step.names.show(found.name);
        let advice = match definer {
            Some(_) => format!(
                "Set android:protectionLevel=\"signature\" on the <permission> {name}; without a level it is normal."
            ),
            None => format!(
                "Guard the component with a signature permission of your own in place of {name}, or {HIDE}."
            ),
        };
        let why = format!("The guard {name} {who} by listing it.");
        let breach = entry.breach(Some(found.name), why, Some(advice));
        Some(Breach { cause, ..breach })
    }
}

pub struct GuardedWrite;

impl Goal for GuardedWrite {
    fn name(&self) -> &str {
        "guarded-write"
    }

    fn statement(&self) -> &str {
        "A URI that is guarded against reading is not open to every app for writing."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let entry = Entry::by_stranger(step)?;
        let open = |it: &(Access, _)| it.0 == Access::Write && entry.guards().is_empty();
        let (_, uri) = entry.operation.filter(open)?;
        let reads = (step.before).direct(entry.app, entry.name(), uri, Access::Read);
        let guard = *entry
            .by(Access::Read, uri)
            .guards()
            .first()
            .filter(|_| !reads)?;
        let (name, provider) = (step.names.show(guard.name), step.names.show(entry.name()));
        Some(entry.breach(
            Some(guard.name),
            format!("Reading it needs {name}, but writing it needs nothing."),
            Some(format!("Add android:writePermission beside the android:readPermission=\"{name}\" of {provider}, or use android:permission for both.")),
        ))
    }
}

pub struct PrivateProvider;

impl Goal for PrivateProvider {
    fn name(&self) -> &str {
        "private-provider"
    }

    fn statement(&self) -> &str {
        "A provider with no guard and no `exported: true` is used by another app only through a delegation."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let entry = Entry::by_stranger(step).filter(|entry| entry.component.exported.is_none())?;
        let (_, uri) = entry.operation?;
        let open = |&access: &Access| entry.by(access, uri).guards().is_empty();
        Access::Both.operations().iter().all(open).then(|| {
            let why = "It has no guard and does not say that it is exported, but its app's old SDK level exports it.";
            let advice = format!("Set android:exported=\"false\" on the <provider> {}, or give it an android:permission.", step.names.show(entry.name()));
            entry.breach(None, why.to_owned(), Some(advice))
        })
    }
}

pub struct OneResourceOneGuard;

impl Goal for OneResourceOneGuard {
    fn name(&self) -> &str {
        "one-resource-one-guard"
    }

    fn statement(&self) -> &str {
        "If an app is refused a URI, it is refused every other spelling of it."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let (spec, entry) = (step.before, Entry::of(step)?);
        let ((access, served), provider) =
            entry.operation.zip(entry.component.provider.as_ref())?;
        let used = entry.respelled().unwrap_or(served);
        (!spec.delegated(entry.app, entry.name(), used, access)).then_some(())?;
        // Two spellings of one path each lie above the other.
        let above = |uri| provider.above.get(uri).into_iter().flat_map(Set::iter);
        let twins = above(served).filter(|&other| {
            above(other).any(|it| it == served)
                && provider.uris.get(other) == provider.uris.get(served)
        });
        let mut others = twins.chain(entry.respelled().map(|_| served));
        let refused = others.find(|&other| {
            spec.serves(entry.name(), other)
                && !spec.may(entry.app, entry.name(), spec.served_as(other), access)
        })?;
        let guard = entry.by(access, refused).guards().pop().map(|it| it.name);
        let why = format!(
            "That is another spelling of {}, which it is refused.",
            step.names.show(refused)
        );
        Some(entry.by(access, used).breach(guard, why, None))
    }
}
