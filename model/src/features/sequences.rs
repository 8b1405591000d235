//! Features of the order of steps. A record that a monitor keeps to itself is set by one step, should be
//! changed by a second, and shows in a third. So each short chain of related steps is a feature.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ActionKind, Answer, ErrorCode};
use rustc_hash::FxBuildHasher;

use super::footprint::Footprint;

/// How many steps are remembered.
const WINDOW: usize = 32;
/// The changes in a chain. With more, there are too many chains to try each of the shorter ones well.
const CHAIN: usize = 2;
/// A step that changes a verdict, or gets a changed one, counts as so many features.
const FLIP_WEIGHT: u8 = 3;

struct Event {
    action: Action,
    verdict: u64,
    changed: bool,
    footprint: Footprint,
}

/// The last steps of a history, the newest first.
#[derive(Default)]
pub struct Sequences(VecDeque<Event>);

fn hash(facts: impl Hash) -> u64 {
    FxBuildHasher.hash_one(facts)
}

fn changes(spec: &Spec, action: &Action) -> bool {
    !crate::is_question(action) && spec.pre(action)
}

/// The kind of `action`, its answer and, if it sends an intent, what decides the delivery.
fn verdict(spec: &Spec, action: &Action) -> u64 {
    let delivery = action.sending().and_then(|sending| {
        let (app, intent) = (spec.app_of(sending.instance)?, &sending.intent);
        let guard = match *action {
            Action::SendBroadcast(_, guard) | Action::SendOrderedBroadcast(_, guard) => guard,
            _ => None,
        };
        let starts = crate::receiver(spec, intent).map(|(owner, name)| {
            let asks = owner != app
                && (guard.is_some()
                    || spec
                        .component(name)
                        .is_some_and(|found| found.1.guard.is_some()));
            (spec.can_start(app, name) && guard.is_none_or(|guard| spec.holds(owner, guard)))
                .then_some(asks)
        });
        let passes = intent.data.uri.and_then(|uri| {
            let provider = crate::servers(spec, uri).next()?;
            Some(
                spec.may(app, provider, uri, intent.access)
                    .then(|| spec.direct(app, provider, uri, intent.access)),
            )
        });
        Some((intent.target.is_some(), starts, passes))
    });
    let detail = match *action {
        Action::HasPermission { app, permission } => spec.holds(app, permission.into()),
        Action::RequestPermission { answer, .. } => answer == Answer::Allow,
        Action::ReceiveIntent { intent, .. } => (spec.state().sent_intents.get(intent))
            .is_some_and(|sent| sent.intent.data.uri.is_some()),
        _ => false,
    };
    // The six actions that send an intent count as one.
    let kind = action
        .sending()
        .map_or(action.kind(), |_| ActionKind::StartActivity);
    hash((kind, spec.failing(action).iter().next(), delivery, detail))
}

impl Sequences {
    /// `action` is about to be tried in the state of `spec`.
    pub fn note(&mut self, spec: &Spec, action: &Action) {
        self.0.truncate(WINDOW - 1);
        self.0.push_front(Event {
            action: action.clone(),
            verdict: verdict(spec, action),
            changed: changes(spec, action),
            footprint: Footprint::of(spec, action),
        });
    }

    /// A monitor may judge an intent before it is delivered. So if the last step has left one
    /// pending, its delivery counts as a question that was asked.
    pub fn note_pending(&mut self, spec: &Spec) -> Option<()> {
        let intent = match self.0.front().filter(|event| event.changed)?.action {
            Action::ResolveIntent { intent, .. } => intent,
            ref action => action.sending()?.id,
        };
        let sent = spec.state().sent_intents.get(intent)?;
        let (sender, app) = (sent.sender, spec.component(sent.intent.target?)?.0);
        self.note(
            spec,
            &Action::ReceiveIntent {
                intent,
                sender,
                app,
            },
        );
        self.0[0].changed = false;
        Some(())
    }

    /// The earlier actions whose verdict would now be another.
    pub fn stale(&self, spec: &Spec) -> impl Iterator<Item = &Action> {
        let stale = self
            .0
            .iter()
            .filter(|event| verdict(spec, &event.action) != event.verdict);
        stale.map(|event| &event.action)
    }

    /// Reports the chains that `action` ends.
    pub fn chains(&self, spec: &Spec, action: &Action, report: &mut dyn FnMut(u64)) {
        use ErrorCode::{ACantStartB, NoCproviderFits, NotEnoughPermissions};
        let (now, Footprint { reads, writes }) =
            (verdict(spec, action), Footprint::of(spec, action));
        let code = spec.failing(action).iter().next();
        // A refusal for anything but a lack of rights depends on little of the history.
        let deep = matches!(
            code,
            None | Some(NotEnoughPermissions | ACantStartB | NoCproviderFits)
        );
        let related = self
            .0
            .iter()
            .enumerate()
            .filter(|(_, event)| event.changed)
            .filter_map(|(at, event)| Some((at, event, event.footprint.writes.shared(&reads)?)));
        let (mut chain, mut newest) = (now, None);
        for (at, event, record) in related.take(if deep { CHAIN } else { 1 }) {
            chain = hash((chain, event.verdict, record));
            report(chain);
            newest.get_or_insert((at, chain));
        }
        let (at, since) = newest.filter(|_| deep).unwrap_or((WINDOW, now));
        let same = self.0.iter().find(|event| event.action == *action);
        if let Some(event) = same.filter(|event| event.verdict != now) {
            (0..FLIP_WEIGHT).for_each(|copy| report(hash((since, event.verdict, copy))));
        } else if let Some(event) = self.seen_before(at, action.kind()) {
            report(hash((since, event.verdict == now)));
        }
        // A refusal may have left something behind, and an answer may have been kept.
        let unchanging = || self.0.iter().filter(|event| deep && !event.changed);
        if let Some(refusal) =
            unchanging().find(|event| event.footprint.writes.shared(&reads).is_some())
        {
            let stands = verdict(spec, &refusal.action) == refusal.verdict;
            report(hash((now, refusal.verdict, stands)));
        }
        let answer = unchanging().find(|event| event.footprint.reads.shared(&writes).is_some());
        if let (Some(answer), None) = (answer, code) {
            report(hash((now, answer.verdict)));
        }
    }

    /// The last step of this kind that read what the change at `at` then wrote.
    fn seen_before(&self, at: usize, kind: ActionKind) -> Option<&Event> {
        let writes = &self.0.get(at)?.footprint.writes;
        let mut earlier = self.0.iter().skip(at + 1);
        earlier.find(|event| {
            event.action.kind() == kind && event.footprint.reads.shared(writes).is_some()
        })
    }

    /// Reports each way in which `action` changes the verdict on an earlier question or refusal.
    pub fn flips(&self, spec: &Spec, action: &Action, report: &mut dyn FnMut(u64)) -> Option<()> {
        let writes = changes(spec, action).then(|| Footprint::of(spec, action).writes)?;
        let mut standing = (self.0.iter())
            .filter(|event| !event.changed && event.footprint.reads.shared(&writes).is_some())
            .filter(|event| verdict(spec, &event.action) == event.verdict)
            .take(4)
            .peekable();
        let after = standing
            .peek()
            .and_then(|_| crate::guess::after(spec, action))?;
        for event in standing {
            let next = verdict(&after, &event.action);
            for copy in (0..FLIP_WEIGHT).filter(|_| next != event.verdict) {
                report(hash((action.kind(), event.verdict, next, copy)));
            }
        }
        Some(())
    }
}
