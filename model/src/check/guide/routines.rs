//! Short runs of steps that belong together, and that a choice of one step at a time seldom makes.

use fastrand::Rng;
use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, ErrorCode, Instance, Intent, IntentKind, Sending};

use crate::generate::Script;

/// Steps that do what `action` does, and more. Mostly there are none.
pub fn instead_of(
    action: &Action,
    script: &Script<'_>,
    spec: &Spec,
    rng: &mut Rng,
) -> Option<Vec<Action>> {
    // What makes an uninstall novel is what it would remove, so its way is cleared.
    if let Action::Uninstall { app } = *action
        && spec.error_msg(action, ErrorCode::AppIsRunning)
    {
        let (mut steps, refill) = (vacate(spec, app).filter(|_| rng.u8(..4) > 0)?, rng.bool());
        steps.extend(
            restart(script, spec, app)
                .filter(|_| refill)
                .into_iter()
                .flatten(),
        );
        steps.push(action.clone());
        return Some(steps);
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

/// Has another app start itself again, which may give it an id that `app` has just freed.
fn restart(script: &Script<'_>, spec: &Spec, app: AppId) -> Option<[Action; 2]> {
    let sender = instances(spec, |other| other != Some(app)).next()?;
    let (owner, component) = spec.component(*spec.state().running.get(sender)?)?;
    let intent = script.free_intent(spec.state());
    let sending = Sending::new(
        sender,
        intent,
        Intent::new(IntentKind::Activity, Some(component.name)),
    );
    Some([
        Action::StartActivity(sending),
        Action::ReceiveIntent {
            intent,
            sender,
            app: owner,
        },
    ])
}
