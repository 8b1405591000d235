//! The paper's execution relation (its section 3.3), and the judge of a step against it.

use permfuzz_types::{Action, ActionKind, Device, ErrorCode, Outcome, Returned, State};

use crate::actions::{Post, Pre};
use crate::index::Index;
use crate::parts::Parts;
use crate::policy::Policy;
use crate::valid::{Invalid, index_of, revalidate, validate};
use crate::violation::Fault;
use crate::{Codes, Refusal, Violation};

const _: () = assert!(ActionKind::ALL.len() <= u64::BITS as usize);

/// A valid state, with its rules and platform, and the judge of what may follow it.
#[derive(Clone, Debug)]
pub struct Spec {
    pub(crate) device: Device,
    pub(crate) policy: &'static Policy,
    pub(crate) index: Index,
    /// A bit for each kind of action that the rules have.
    pub(crate) supported: u64,
}

impl Spec {
    /// The spec at the device's state, if that is valid.
    pub fn new(device: Device) -> Result<Self, Invalid> {
        Ok(Self::indexed(validate(&device, &device.state)?, device))
    }

    /// As [`new`](Self::new), for the state of a faulty monitor, which need only list each app and key
    /// once. Questions can be asked of it, but a verdict on a step from it means little.
    #[doc(hidden)]
    pub fn lenient(device: Device) -> Result<Self, Invalid> {
        Ok(Self::indexed(index_of(&device, &device.state)?, device))
    }

    fn indexed(index: Index, device: Device) -> Self {
        Self {
            index,
            policy: Policy::of(device.rules),
            supported: (device.rules.actions().iter())
                .fold(0, |bits, &kind| bits | 1 << kind as u32),
            device,
        }
    }

    /// The rules, the platform and the current state.
    #[inline]
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The current state.
    #[inline]
    pub fn state(&self) -> &State {
        &self.device.state
    }

    /// `Pre(s, a)`: no condition of the action fails.
    pub fn pre(&self, action: &Action) -> bool {
        self.failing(action).is_empty()
    }

    /// `ErrorMsg(s, a, ec)`: a condition with this code fails. `refused` stands for any code.
    pub fn error_msg(&self, action: &Action, code: ErrorCode) -> bool {
        self.failing(action).justifies(code)
    }

    /// The codes of all failing conditions. Unlike [`refusals`](Self::refusals), it builds no list.
    pub fn failing(&self, action: &Action) -> Codes {
        self.conditions(action, Pre::silent()).failing
    }

    /// Every failing condition, in the order of the rules.
    pub fn refusals(&self, action: &Action) -> Vec<Refusal> {
        let mut refusals: Vec<Refusal> = Vec::new();
        self.conditions(action, Pre::listing(&mut refusals));
        refusals
    }

    /// `Post(s, a, s')`, with the returned value. It means something only where `Pre` holds, and
    /// does not ask that `after` be valid.
    pub fn post(
        &self,
        action: &Action,
        returned: Option<Returned>,
        after: &State,
    ) -> Result<(), Violation> {
        let changed = Parts::differing(self.state(), after);
        (self
            .effect(action, Post::new(after, changed))
            .verdict(returned))
        .map_err(|fault| Violation::new(action, Ok(returned), fault))
    }

    /// Judges a step by Lemma 1 (`after` is valid) and then Theorem 1, without moving on.
    pub fn judge(&self, action: &Action, outcome: Outcome, after: &State) -> Result<(), Violation> {
        let changed = Parts::differing(self.state(), after);
        let fault = if changed != Parts::NONE
            && let Err(invalid) = validate(&self.device, after)
        {
            Err(Fault::Invalid(invalid))
        } else {
            self.allows(action, outcome, after, changed)
        };
        fault.map_err(|fault| Violation::new(action, outcome, fault))
    }

    /// Judges a step as [`judge`](Self::judge) does, moves on to `after`, and returns whether the
    /// state changed.
    ///
    /// On success `*after` is left as a scratch buffer with unspecified contents. On a violation,
    /// `self` and `*after` are unchanged.
    pub fn advance(
        &mut self,
        action: &Action,
        outcome: Outcome,
        after: &mut State,
    ) -> Result<bool, Violation> {
        let changed = Parts::differing(self.state(), after);
        // Theorem 1 is about the state before, so it comes before the index moves on.
        let allowed = self.allows(action, outcome, after, changed);
        let valid = match changed {
            Parts::NONE => Ok(()),
            _ => revalidate(&mut self.index, &self.device, after, changed),
        };
        if let Err(fault) = valid.map_err(Fault::Invalid).and(allowed) {
            self.restore_index();
            return Err(Violation::new(action, outcome, fault));
        }
        std::mem::swap(&mut self.device.state, after);
        Ok(changed != Parts::NONE)
    }

    /// Theorem 1. Either `Pre` and `Post` hold and the answer is `ok`, or `ErrorMsg` holds of the
    /// answer and the state is as it was.
    fn allows(
        &self,
        action: &Action,
        outcome: Outcome,
        after: &State,
        changed: Parts,
    ) -> Result<(), Fault> {
        let failing = self.failing(action);
        match outcome {
            Ok(returned) if failing.is_empty() => {
                (self.effect(action, Post::new(after, changed))).verdict(returned)
            }
            Ok(_) => Err(Fault::Accepted),
            Err(code) if failing.justifies(code) => match changed.first() {
                None => Ok(()),
                Some(part) => Err(Fault::RefusalChanged(part)),
            },
            Err(_) if failing.is_empty() => Err(Fault::Refused),
            Err(_) => Err(Fault::WrongCode),
        }
    }

    /// Brings the index back from a state that was rejected.
    #[cold]
    fn restore_index(&mut self) {
        if let Ok(index) = index_of(&self.device, self.state()) {
            self.index = index;
        }
    }
}
