//! Platform calls that need normal permissions: Property 3.

use permfuzz_model::{Action, AppId, Level, PermId, Set};

use super::{Evidence, Premises, Property};
use crate::trace::{Moment, Trace};

/// **Internet access implicitly and irrevocably allowed**, as printed. A running instance may make a
/// call if its app uses *some* normal permission that the call needs.
///
/// This is false: the call may need others too.
pub const PROPERTY_3_AS_PRINTED: Property = Property {
    name: "Property 3 as printed",
    one_in: 50,
    counterexample: |trace, premises| {
        let why = "The call needs a normal permission that the app uses.";
        calls_succeed(trace, premises, why, |now, app, needs| {
            needs.iter().any(|name| is_normal_and_used(now, app, name))
        })
    },
};

/// **Internet access implicitly and irrevocably allowed**, as proved. A running instance may make a
/// call if *every* permission that the call needs is normal, and used by its app.
pub const PROPERTY_3: Property = Property {
    name: "Property 3 (normal permissions are implicitly and irrevocably allowed)",
    one_in: 100,
    counterexample: |trace, premises| {
        let why = "Each permission that the call needs is normal, and the app uses it.";
        calls_succeed(trace, premises, why, |now, app, needs| {
            needs.iter().all(|name| is_normal_and_used(now, app, name))
        })
    },
};

/// Property 3 where grants are stored. It also assumes that the first state is settled: each app
/// there has a grant of each of the platform's normal permissions that it uses.
pub const PROPERTY_3_ONCE_SETTLED: Property = Property {
    name: "Property 3 from a settled state",
    one_in: 100,
    counterexample: |trace, premises| {
        let first = trace.moment(0)?;
        let settled = first.apps().all(|app| {
            (first.spec.device().platform.permissions.keys())
                .all(|name| !is_normal_and_used(first, app, name) || first.is_granted(app, name))
        });
        settled.then(|| (PROPERTY_3.counterexample)(trace, premises))?
    },
};

fn is_normal_and_used(now: &Moment, app: AppId, name: PermId) -> bool {
    now.uses(app, name)
        && (now.spec.definition(name)).is_some_and(|(_, p)| p.level == Level::Normal)
}

/// A call that is refused though its needs and the caller's app meet `premise`.
fn calls_succeed(
    trace: &Trace<'_>,
    premises: &mut Premises,
    why: &str,
    premise: impl Fn(&Moment, AppId, &Set<PermId>) -> bool,
) -> Option<Evidence> {
    for (at, now) in trace.ends() {
        for (call, needs) in now.spec.device().platform.calls.iter() {
            for (instance, _) in now.instances().filter(|&(_, app)| premise(now, app, needs)) {
                // A call that needs nothing is tried too, but says nothing about permissions.
                premises.hold(!needs.is_empty());
                let call = [Action::Call { instance, call }];
                if !trace.accepts(at, &call) {
                    return Some(Evidence::new(at, call, why));
                }
            }
        }
    }
    None
}
