//! Laws of access sets and of filter matching, with quickcheck. A discarded case is one whose
//! premises do not hold. Each law is also run on wrong operations, and must fail there.

use std::sync::Arc;

use permfuzz_model::spec::matches;
use permfuzz_model::{
    Access, Action, Component, ComponentKind, Data, Device, Filter, Id, Instance, Intent,
    IntentKind, Manifest, Monitor, Names, Platform, Rules, Scheme, Sending, Set, State,
};
use permfuzz_proptests::{Cause, Failure, law};
use quickcheck::{Arbitrary, Gen, TestResult, Testable};

type Verdict = Result<(), Failure>;

/// One of the first `N` numbers. So few that two draws often agree.
#[derive(Clone, Copy, Debug)]
struct Few<const N: usize>(usize);

impl<const N: usize> Arbitrary for Few<N> {
    fn arbitrary(source: &mut Gen) -> Self {
        Self(usize::arbitrary(source) % N)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new((0..self.0).map(Self))
    }
}

type Ops = Few<3>;
type Name = Few<2>;
/// A URI, a MIME type and a scheme.
type RawData = (Option<Name>, Option<Name>, Few<3>);
/// Actions, categories and data entries.
type RawFilter = (Vec<Name>, Vec<Name>, Vec<RawData>);
/// An action, categories and data.
type RawIntent = (Option<Name>, Vec<Name>, RawData);

fn access(Few(at): Ops) -> Access {
    Access::ALL[at]
}

fn id<T: Id>(Few(at): Name) -> T {
    T::from_index(at)
}

fn ids<T: Id>(names: Vec<Name>) -> Set<T> {
    names.into_iter().map(id).collect()
}

fn data((uri, mime, Few(scheme)): RawData) -> Data {
    Data::new(uri.map(id), mime.map(id), Scheme::ALL[scheme])
}

fn filter((actions, categories, entries): RawFilter) -> Filter {
    let mut filter = Filter::default();
    (filter.actions, filter.categories) = (ids(actions), ids(categories));
    filter.data = entries.into_iter().map(data).collect();
    filter.data.sort();
    filter.data.dedup();
    filter
}

fn intent((action, categories, raw): RawIntent) -> Intent {
    let mut intent = Intent::new(IntentKind::Broadcast, None);
    (intent.action, intent.categories, intent.data) = (action.map(id), ids(categories), data(raw));
    intent
}

fn given(premise: bool, conclusion: bool) -> TestResult {
    match premise {
        true => TestResult::from_bool(conclusion),
        false => TestResult::discard(),
    }
}

/// The operations that the laws are about.
trait Model {
    const COVERS: fn(Access, Access) -> bool;
    const UNION: fn(Access, Access) -> Access;
    const WITHOUT: fn(Access, Access) -> Option<Access>;
    const MATCHES: fn(&Intent, &Filter) -> bool;
}

struct Real;
impl Model for Real {
    const COVERS: fn(Access, Access) -> bool = Access::covers;
    const UNION: fn(Access, Access) -> Access = Access::union;
    const WITHOUT: fn(Access, Access) -> Option<Access> = Access::without;
    const MATCHES: fn(&Intent, &Filter) -> bool = matches;
}

struct Wrong;
impl Model for Wrong {
    const COVERS: fn(Access, Access) -> bool = |a, b| a == b;
    const UNION: fn(Access, Access) -> Access = |_, _| Access::Both;
    const WITHOUT: fn(Access, Access) -> Option<Access> = |a, _| Some(a);
    const MATCHES: fn(&Intent, &Filter) -> bool = |intent, filter| {
        filter.actions == intent.action.into_iter().collect() && filter.data.len() < 2
    };
}

fn holds_and_can_fail<T: Testable>([real, wrong]: [T; 2]) -> Verdict {
    assert_eq!(
        law(wrong).map_err(|failure| failure.cause()),
        Err(Cause::Falsified)
    );
    law(real)
}

#[test]
fn covering_is_inclusion_of_operations() -> Verdict {
    fn claim<M: Model>(a: Ops, b: Ops) -> bool {
        let [a, b] = [a, b].map(access);
        M::COVERS(a, b) == b.operations().iter().all(|op| a.operations().contains(op))
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

#[test]
fn union_is_the_least_access_that_covers_both() -> Verdict {
    fn claim<M: Model>(a: Ops, b: Ops, c: Ops) -> bool {
        let [a, b, c] = [a, b, c].map(access);
        M::COVERS(c, M::UNION(a, b)) == (M::COVERS(c, a) && M::COVERS(c, b))
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

#[test]
fn without_leaves_the_least_that_makes_up_the_difference() -> Verdict {
    fn claim<M: Model>(a: Ops, b: Ops, c: Ops) -> bool {
        let [a, b, c] = [a, b, c].map(access);
        M::WITHOUT(a, b).is_none_or(|left| M::COVERS(c, left)) == M::COVERS(M::UNION(b, c), a)
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

#[test]
fn revoking_undoes_a_delegation_of_new_operations() -> Verdict {
    fn claim<M: Model>(had: Ops, new: Ops) -> TestResult {
        let [had, new] = [had, new].map(access);
        let left = M::WITHOUT(M::UNION(had, new), new);
        given(M::WITHOUT(had, new) == Some(had), left == Some(had))
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

#[test]
fn a_filter_with_more_actions_and_categories_still_matches() -> Verdict {
    fn claim<M: Model>(i: RawIntent, f: RawFilter, action: Name, category: Name) -> TestResult {
        let (intent, mut filter) = (intent(i), filter(f));
        let matched = M::MATCHES(&intent, &filter);
        filter.actions.insert(id(action));
        filter.categories.insert(id(category));
        given(matched, M::MATCHES(&intent, &filter))
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

#[test]
fn an_intent_without_its_action_and_categories_still_matches() -> Verdict {
    fn claim<M: Model>(i: RawIntent, f: RawFilter) -> TestResult {
        let (bare, filter) = (intent((None, Vec::new(), i.2)), filter(f));
        given(M::MATCHES(&intent(i), &filter), M::MATCHES(&bare, &filter))
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

#[test]
fn a_filter_without_actions_matches_nothing() -> Verdict {
    fn claim<M: Model>(i: RawIntent, f: RawFilter) -> TestResult {
        given(f.0.is_empty(), !M::MATCHES(&intent(i), &filter(f)))
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

/// Whether one more data entry keeps a match, for intents that meet `premise`.
fn more_data<M: Model>(
    i: RawIntent,
    f: RawFilter,
    entry: RawData,
    premise: fn(Data) -> bool,
) -> TestResult {
    let (intent, mut wider) = (intent(i), f.clone());
    wider.2.push(entry);
    given(
        premise(intent.data) && M::MATCHES(&intent, &filter(f)),
        M::MATCHES(&intent, &filter(wider)),
    )
}

#[test]
fn a_filter_with_more_data_still_matches_an_intent_with_data() -> Verdict {
    fn claim<M: Model>(i: RawIntent, f: RawFilter, entry: RawData) -> TestResult {
        more_data::<M>(i, f, entry, |data| {
            data.uri.is_some() || data.mime.is_some()
        })
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

/// The monitor's matching is its own, and shows only in `resolve_intent`.
fn monitor_resolves(intent: Intent, filter: Filter) -> bool {
    let mut names = Names::new();
    let (app, key, id) = (
        names.intern("app"),
        names.intern("key"),
        names.intern("intent"),
    );
    let mut receiver = Component::new(names.intern("receiver"), ComponentKind::Receiver);
    receiver.filters.push(filter);
    let mut state = State::default();
    state.running.insert(Instance(1), receiver.name);
    let mut manifest = Manifest::default();
    manifest.components.push(receiver);
    state.add_user_app(app, key, Arc::new(manifest), Set::new());
    let mut monitor = Monitor::new(&Device::new(
        Rules::Certified,
        Platform::new(key, []),
        state,
    ));
    let send = Action::SendBroadcast(Sending::new(Instance(1), id, intent), None);
    assert_eq!(monitor.step(&send), Ok(None));
    monitor
        .step(&Action::ResolveIntent { intent: id, app })
        .is_ok()
}

#[test]
fn the_monitor_matches_as_the_spec_does() -> Verdict {
    fn claim<M: Model>(i: RawIntent, f: RawFilter) -> bool {
        let (intent, filter) = (intent(i), filter(f));
        M::MATCHES(&intent, &filter) == monitor_resolves(intent, filter)
    }
    holds_and_can_fail([claim::<Real>, claim::<Wrong>])
}

/// An intent without data matches only a filter without any, so that premise is needed.
#[test]
fn a_false_law_fails_and_is_shrunk() {
    let any_intent = |i, f, entry| more_data::<Real>(i, f, entry, |_| true);
    let failure = law(any_intent as fn(RawIntent, RawFilter, RawData) -> TestResult).unwrap_err();
    assert_eq!(failure.cause(), Cause::Falsified);
    let barest_intent = "\"(None, [], (None, None, Few(0)))\"";
    assert!(failure.to_string().contains(barest_intent), "{failure}");
}

#[test]
fn a_law_whose_premises_never_hold_is_vacuous() {
    let never = |ops| given(!Access::Both.covers(access(ops)), true);
    let failure = law(never as fn(Ops) -> TestResult).unwrap_err();
    assert_eq!(failure.cause(), Cause::Vacuous);
}
