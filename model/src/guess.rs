//! Guesses at the state of a monitor that only answers.
//!
//! The built-in monitor supplies a draft, which is bent to the choices that the answer shows and
//! varied over those that it hides. The spec then judges each guess, so a wrong draft cannot make
//! a wrong answer pass.

use permfuzz_monitor::Monitor;
use permfuzz_spec::{Spec, Violation};
use permfuzz_types::exhaustive::Action as Each;
use permfuzz_types::{
    Action, Answer, AppId, CmpId, Instance, Outcome, Part, PermId, Returned, State,
};

use crate::{candidates, shrink};

/// The built-in monitor's answer and its state after it, unless it panics.
pub fn draft(before: &Spec, action: &Action) -> Option<(Outcome, State)> {
    let step = || {
        let mut monitor = Monitor::new(before.device());
        (monitor.step(action), monitor.state())
    };
    crate::panics::catch(step).ok()
}

/// The states that may follow `before` when `action` is answered with `outcome`. There is at least one.
pub fn successors(before: &Spec, action: &Action, outcome: Outcome) -> Vec<State> {
    let Ok(returned) = outcome else {
        return vec![before.state().clone()];
    };
    let Some((ours, mut draft)) = draft(before, action) else {
        return vec![before.state().clone()];
    };
    match (action, ours.ok().flatten(), returned) {
        (&Action::ResolveIntent { intent, .. }, Some(_), Some(Returned::Component(theirs))) => {
            if let Some(sent) = draft.sent_intents.get_mut(intent) {
                sent.intent.target = Some(theirs);
            }
            vec![draft]
        }
        (_, Some(Returned::Instance(ours)), Some(Returned::Instance(theirs)))
            if !before.state().running.contains_key(theirs) =>
        {
            renumber(before, draft, ours, theirs)
        }
        _ => vec![draft],
    }
}

/// Gives the new instance the monitor's id, and its delegation each provider that it could be on.
fn renumber(before: &Spec, mut draft: State, ours: Instance, theirs: Instance) -> Vec<State> {
    draft.tables_mut().into_iter().for_each(|(part, table)| {
        // A pending intent may name an instance that had our id before.
        if part != Part::SentIntents {
            table.rename(ours, theirs)
        }
    });
    let handed = draft.del_t_perms.pairs().iter().find(|it| it.0.0 == theirs);
    let Some(&(key @ (_, first, uri), access)) = handed else {
        return vec![draft];
    };
    draft.del_t_perms.remove(key);
    let others = candidates::servers(before, uri).filter(|&other| other != first);
    let on = |provider| {
        let mut state = draft.clone();
        state.del_t_perms.insert((theirs, provider, uri), access);
        state
    };
    [first].into_iter().chain(others).map(on).collect()
}

/// `before` moved on to `guess`, if the spec allows that.
pub fn judged(
    before: &Spec,
    action: &Action,
    outcome: Outcome,
    mut guess: State,
) -> Result<Spec, Violation> {
    let mut after = before.clone();
    after.advance(action, outcome, &mut guess).map(|_| after)
}

/// The state after a step of a scenario that was recorded from any monitor, if the spec allows it.
pub fn follow(before: &Spec, action: &Action, outcome: Outcome) -> Option<Spec> {
    let mut guesses = successors(before, action, outcome).into_iter();
    guesses.find_map(|guess| judged(before, action, outcome, guess).ok())
}

/// The state that the built-in monitor comes to, if the spec allows its step.
pub fn after(before: &Spec, action: &Action) -> Option<Spec> {
    let (outcome, state) = draft(before, action)?;
    judged(before, action, outcome, state).ok()
}

/// The likeliest state after an answer that the spec does not allow: the step did what it says.
pub fn forced(before: &Spec, action: &Action, outcome: Outcome) -> State {
    let mut state = before.state().clone();
    let Ok(returned) = outcome else {
        return state;
    };
    let yes = returned == Some(Returned::Bool(true));
    let mut set = |app: AppId, name: PermId, held: bool| match state.perms.get_mut(app) {
        Some(granted) if held => granted.insert(name),
        Some(granted) => granted.remove(name),
        None => {}
    };
    match action.exhaustive() {
        Each::HasPermission { app, permission } => set(app, permission, yes),
        Each::Grant { app, permission } => set(app, permission, true),
        Each::Revoke { app, permission } => set(app, permission, false),
        Each::RequestPermission {
            app,
            permission,
            answer: Answer::Allow,
        } if yes => set(app, permission, true),
        Each::RequestPermission { .. } => {}
        Each::GrantP {
            provider,
            uri,
            app,
            access,
            prefix,
            ..
        } => {
            let part = match prefix {
                true => &mut state.del_p_prefixes,
                false => &mut state.del_p_perms,
            };
            let had = part.get((app, provider, uri)).copied();
            part.insert((app, provider, uri), access.union(had.unwrap_or(access)));
        }
        Each::Launch { component, .. } => start(before, &mut state, Some(component), returned),
        Each::ReceiveIntent { intent, .. } => {
            let sent = state.sent_intents.remove(intent);
            start(
                before,
                &mut state,
                sent.and_then(|it| it.intent.target),
                returned,
            );
        }
        _ => {
            let mut nearest = [action.clone()].into_iter().chain(shrink::simpler(action));
            let drafted = nearest
                .find(|it| before.pre(it))
                .and_then(|it| draft(before, &it));
            return drafted.map_or(state, |it| it.1);
        }
    }
    state
}

fn start(before: &Spec, state: &mut State, component: Option<CmpId>, returned: Option<Returned>) {
    let present = component.filter(|&it| before.component(it).is_some());
    if let (Some(component), Some(Returned::Instance(id))) = (present, returned) {
        state.running.insert(id, component);
    }
}

/// The state after a step that was recorded from any monitor, whether or not the spec allows it.
pub fn follow_anyway(before: &Spec, action: &Action, outcome: Outcome) -> Option<Spec> {
    let forced = || crate::device_at(before.device(), forced(before, action, outcome));
    follow(before, action, outcome).or_else(|| Spec::lenient(forced()).ok())
}
