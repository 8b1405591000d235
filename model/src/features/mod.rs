//! The one notion of what is new: the features of a step. `check` takes the step whose features it has
//! met least, and libFuzzer and `hunt` keep a case that has a new one.
//!
//! A feature is the hash of a few related facts about an action, the state and the history, such as
//! "a `read` of a private provider, by an app with only a temporary delegation". Features guide a
//! search and decide no verdict. They see nothing of the monitor's code, so they also tell apart
//! what a wrong monitor fails to. This file and those named after parts of the state have the features
//! of one step; `sequences` has those of several.

mod footprint;
mod intents;
mod packages;
mod permissions;
mod providers;
mod reporting;
mod sequences;

use std::hash::{BuildHasher, Hash};

pub use footprint::Footprint;
use permfuzz_spec::Spec;
use permfuzz_types::{Access, Action, ActionKind};
pub use reporting::Reporting;
use rustc_hash::FxBuildHasher;
pub use sequences::Sequences;

use crate::generator::Setting;

/// The features of one step, as they are collected.
struct Step<'a> {
    spec: &'a Spec,
    setting: Setting,
    kind: ActionKind,
    /// Whether the spec accepts the action.
    ok: bool,
    report: &'a mut dyn FnMut(u64),
}

/// Reports the features of `action` in the state of `spec`.
pub fn of(setting: Setting, spec: &Spec, action: &Action, report: &mut dyn FnMut(u64)) {
    let failing = spec.failing(action);
    let (kind, ok) = (action.kind(), failing.is_empty());
    let mut step = Step {
        spec,
        setting,
        kind,
        ok,
        report,
    };
    step.add("codes", failing);
    // With two conditions failing, an error in one of them would not show.
    if failing.iter().nth(1).is_none() {
        step.add_in_setting("codes", failing);
        step.meanings(action);
        step.action(action);
    }
}

/// Reports only the features that mark a stage, which later steps can build on. A search that keeps a
/// case for each new feature goes by these: with all of them, it keeps too many to get back to any.
fn stages(spec: &Spec, action: &Action, report: &mut dyn FnMut(u64)) {
    if matches!(
        action,
        Action::Install(_) | Action::Update(_) | Action::Uninstall { .. }
    ) {
        Step {
            spec,
            setting: Setting::default(),
            kind: action.kind(),
            ok: spec.pre(action),
            report,
        }
        .meanings(action);
    }
}

impl Step<'_> {
    fn add(&mut self, what: &str, facts: impl Hash) {
        (self.report)(FxBuildHasher.hash_one((
            self.spec.device().rules,
            self.kind,
            self.ok,
            what,
            facts,
        )));
    }

    /// A step that turns on two things being different, or on one being found. It is new again for
    /// each kind of twins, each kind of large case and each edge of the integers.
    fn add_in_setting(&mut self, what: &str, facts: impl Hash) {
        let Setting {
            twins,
            word,
            crowd,
            edge,
        } = self.setting;
        if twins.is_some() || crowd.is_some() {
            self.add(what, (twins, crowd, &facts));
        }
        if word.is_some() {
            self.add(what, (word, &facts));
        }
        if edge.is_some()
            && matches!(
                self.kind,
                ActionKind::Stop | ActionKind::ReceiveIntent | ActionKind::Read
            )
        {
            self.add(what, (edge, &facts));
        }
    }

    fn action(&mut self, action: &Action) -> Option<()> {
        let spec = self.spec;
        match *action {
            Action::Install(ref package) | Action::Update(ref package) => self.arriving(package),
            Action::Uninstall { app } => self.leaving(app),
            Action::Grant { app, permission }
            | Action::Revoke { app, permission }
            | Action::HasPermission { app, permission }
            | Action::RequestPermission {
                app, permission, ..
            } => self.asked(app, permission),
            Action::GrantPermGroup { app, group } | Action::RevokePermGroup { app, group } => {
                self.group(app, group)
            }
            Action::Read {
                instance,
                provider,
                uri,
            } => self.access(spec.app_of(instance)?, provider, uri, Access::Read)?,
            Action::Write {
                instance,
                provider,
                uri,
                ..
            } => self.access(spec.app_of(instance)?, provider, uri, Access::Write)?,
            Action::GrantP {
                instance,
                provider,
                uri,
                app,
                access,
            }
            | Action::GrantPPrefix {
                instance,
                provider,
                uri,
                app,
                access,
                ..
            } => {
                let prefix = !matches!(action, Action::GrantP { .. });
                self.access(spec.app_of(instance)?, provider, uri, access);
                self.delegating((spec.app_of(instance)?, app), provider, uri, access, prefix);
            }
            Action::RevokeDel {
                instance,
                provider,
                uri,
                access,
            } => self.revoking(spec.app_of(instance)?, provider, uri, access),
            Action::ResolveIntent { intent, app } => {
                self.resolving(spec.state().sent_intents.get(intent)?, app)?
            }
            Action::ReceiveIntent { intent, app, .. } => {
                self.receiving(spec.state().sent_intents.get(intent)?, app)?
            }
            Action::Stop { instance } => self.stopping(instance),
            Action::Call { instance, call } => {
                let (app, needs) = (
                    spec.app_of(instance)?,
                    spec.device().platform.calls.get(call)?,
                );
                let held = needs.iter().fold(1_u8, |bits, name| {
                    bits << 1 | u8::from(spec.holds(app, name.into()))
                });
                self.add("needs", held);
                self.add_in_setting("needs", needs.is_empty());
            }
            Action::Launch { app, component } => self.starting(None, app, component)?,
            _ => self.sending(action)?,
        }
        Some(())
    }
}
