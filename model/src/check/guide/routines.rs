//! Short runs of steps that belong together, and that a choice of one step at a time seldom makes.

use fastrand::Rng;
use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, ErrorCode, Instance, Intent, IntentKind, Package, Sending};

use super::suspects::{self, Suspect};
use crate::generate::Script;

/// Steps that do what `action` does, and more. Mostly there are none.
pub fn instead_of(
    action: &Action,
    script: &Script<'_>,
    spec: &Spec,
    blind: bool,
    rng: &mut Rng,
) -> Option<Vec<Action>> {
    if let Action::Uninstall { app } = *action {
        return departure(app, script, spec, blind, rng);
    }
    // Doing, undoing and doing again finds records that the undoing left behind.
    let undo = undo(action).filter(|_| rng.u8(..3) == 0 && spec.pre(action))?;
    let mut steps = vec![action.clone(), undo.clone(), action.clone()];
    match *action {
        Action::Grant { app, permission } => {
            let definer = spec.definition(permission).and_then(|(definer, _)| definer);
            if let Some(definer) = definer.filter(|&definer| definer != app && rng.bool()) {
                steps.extend(
                    vacate(spec, definer)
                        .into_iter()
                        .flatten()
                        .chain([Action::Uninstall { app: definer }]),
                );
            }
        }
        _ => steps.extend(rng.bool().then_some(undo)),
    }
    Some(steps)
}

fn undo(action: &Action) -> Option<Action> {
    Some(match *action {
        Action::Install(ref package) => Action::Uninstall { app: package.app },
        Action::Grant { app, permission } => Action::Revoke { app, permission },
        Action::GrantPermGroup { app, group } => Action::RevokePermGroup { app, group },
        Action::GrantP {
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
        _ => return None,
    })
}

fn instances(spec: &Spec, of: impl Fn(Option<AppId>) -> bool) -> impl Iterator<Item = Instance> {
    spec.state()
        .running
        .keys()
        .filter(move |&instance| of(spec.app_of(instance)))
}

/// Stops an app, unless that would leave nothing running.
fn vacate(spec: &Spec, app: AppId) -> Option<Vec<Action>> {
    instances(spec, |other| other != Some(app)).next()?;
    Some(
        instances(spec, |other| other == Some(app))
            .map(|instance| Action::Stop { instance })
            .collect(),
    )
}

/// What makes an uninstall novel is what it would remove. So its way is cleared, and the app may
/// come back to show what was left behind.
fn departure(
    app: AppId,
    script: &Script<'_>,
    spec: &Spec,
    blind: bool,
    rng: &mut Rng,
) -> Option<Vec<Action>> {
    let (state, uninstall) = (spec.state(), Action::Uninstall { app });
    let (manifest, other) = state
        .manifests
        .get(app)
        .zip(instances(spec, |other| other != Some(app)).next())?;
    let start = |owner, target| {
        let (intent, content) = (
            script.free_intent(state),
            Intent::new(IntentKind::Activity, Some(target)),
        );
        [
            Action::StartActivity(Sending::new(other, intent, content)),
            Action::ReceiveIntent {
                intent,
                sender: other,
                app: owner,
            },
        ]
    };
    let mut steps = Vec::new();
    if spec.error_msg(&uninstall, ErrorCode::AppIsRunning) {
        steps = vacate(spec, app).filter(|_| rng.u8(..3) > 0)?;
        // Another app may get an id that this one has just freed.
        let restart = spec
            .app_of(other)
            .zip(state.running.get(other))
            .filter(|_| rng.bool());
        steps.extend(
            restart
                .into_iter()
                .flat_map(|(owner, &component)| start(owner, component)),
        );
    }
    let suspects = suspects::of(spec, &uninstall);
    steps.push(uninstall);
    if !suspects.is_empty() && (blind || rng.u8(..3) == 0) {
        let resources = state
            .res_cont
            .keys()
            .filter(|key| key.0 == app)
            .map(|key| key.1)
            .collect();
        steps.push(Action::Install(Package::new(
            app,
            spec.cert(app)?,
            manifest.clone(),
            resources,
        )));
        let delegate = suspects
            .iter()
            .any(|suspect| matches!(*suspect, Suspect::Delegation(holder, ..) if holder == app));
        let door = manifest.components.iter().find(|component| {
            component.provider.is_none()
                && spec
                    .app_of(other)
                    .is_some_and(|caller| spec.can_start(caller, component.name))
        });
        steps.extend(
            door.filter(|_| delegate)
                .into_iter()
                .flat_map(|door| start(app, door.name)),
        );
    }
    Some(steps)
}
