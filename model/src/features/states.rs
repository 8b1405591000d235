//! The features of a state, for a search that goes back to rare ones.

use permfuzz_spec::Spec;
use permfuzz_types::{AppId, Cert, Level, Map, NameFlag, PermId};

use super::facts::{flags, group};
use super::hash;
use super::things::FEW;
use crate::{candidates, group_of, is_legacy};

/// What became of a name while an app held it.
#[derive(Clone, Copy)]
struct Past {
    /// Its level now, if it is defined. The three that need a signature count as one.
    is: Option<Level>,
    /// The one before that.
    was: Option<Option<Level>>,
    /// The certificate of its definer at first.
    signer: Option<Cert>,
}

/// The past of each name that an app holds.
#[derive(Default)]
pub struct States(Map<(AppId, PermId), Past>);

impl States {
    /// Reports features for each name that an app holds in the next state of a history: what the state
    /// says about the two, and what the name may open. They are few, so that a search can go back to
    /// each many times.
    pub fn next(&mut self, spec: &Spec, report: &mut dyn FnMut(u64)) {
        let earlier = std::mem::take(&mut self.0);
        for (app, ..) in spec.state().present().take(FEW) {
            let names = candidates::permissions(spec, app).take(2 * FEW);
            // Steps cannot change what the platform's names mean.
            let names =
                names.filter(|&name| !spec.device().platform.permissions.contains_key(name));
            for name in names.filter(|&name| spec.holds(app, name.into())) {
                let (definer, found) = spec.definition(name).unzip();
                let is = found.map(|it| it.level.min(Level::Signature));
                let past = match earlier.get((app, name)) {
                    Some(&past) if past.is == is => past,
                    Some(&past) => Past {
                        is,
                        was: Some(past.is),
                        ..past
                    },
                    None => Past {
                        is,
                        was: None,
                        signer: definer.flatten().and_then(|it| spec.cert(it)),
                    },
                };
                self.0.insert((app, name), past);
                of_holding(spec, (app, name), past, report);
            }
        }
    }
}

fn of_holding(
    spec: &Spec,
    (app, name): (AppId, PermId),
    Past { is, was, signer }: Past,
    report: &mut dyn FnMut(u64),
) {
    let (definer, found) = spec.definition(name).unzip();
    let (definer, legacy) = (
        definer.flatten(),
        spec.manifest(app).is_some_and(|it| is_legacy(it)),
    );
    let cert = definer.and_then(|it| spec.cert(it));
    let signed = cert == spec.cert(app);
    let group = found.and_then(|it| group(spec, it.group));
    let qualifies = is == Some(Level::Signature) && spec.qualifies(app, name);
    // The past explains only a grant that the app would not get now.
    let was = Some((was, signer == cert)).filter(|_| !spec.is_given_on_arrival(app, name));
    let held = (is, was, signed, qualifies, flags(spec, app, name), legacy);
    report(hash((held, group.is_some_and(|group| group.0))));
    let foreign = definer.filter(|_| !signed).and_then(|it| spec.manifest(it));
    let mut components = foreign.into_iter().flat_map(|it| &it.components);
    let guards = |on| spec.guards(on, None).any(|it| it.0.name == name);
    if components.any(|it| spec.exported(it.name) && guards(it.name)) {
        let runs = candidates::instances(spec).any(|it| it.1 == app);
        report(hash(("guard", held, runs)));
    }
    if is == Some(Level::Dangerous) && group.is_some() && !legacy {
        let loose = definer.is_some_and(|it| spec.state().has_flag(it, name, NameFlag::Loose));
        let lacked = lacked_member(spec, app, name);
        report(hash((
            "group",
            group,
            loose,
            lacked,
            lacked.map(|_| (was.map(|it| it.0), held.4)),
        )));
    }
}

/// If `app` requests a dangerous name in the group of `name` and lacks it, whether another party defines one.
fn lacked_member(spec: &Spec, app: AppId, name: PermId) -> Option<bool> {
    let others = candidates::permissions(spec, app).take(2 * FEW);
    let lacked = others.filter(|&other| !spec.holds(app, other.into()));
    let members = lacked.filter_map(|other| spec.definition(other));
    members
        .filter(|(_, it)| it.level == Level::Dangerous && it.group == group_of(spec, name))
        .map(|(definer, _)| definer.and_then(|it| spec.cert(it)) != spec.cert(app))
        .max()
}
