//! A step in one line.

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ErrorCode, Instance, Names, Outcome, Returned};

use super::facts::{access, guard, intent};

/// A step that is about to be taken, told while the state that it meets is at hand.
pub struct Line<'a> {
    names: &'a Names,
    action: String,
    /// Why each code would be a right answer.
    reasons: Vec<(ErrorCode, String)>,
}

impl<'a> Line<'a> {
    /// `action` in the state of `before`.
    pub fn new(before: &Spec, names: &'a Names, action: &Action) -> Self {
        let refusals = before.refusals(action).into_iter();
        let reasons = refusals
            .map(|refusal| (refusal.code, refusal.describe(before, names)))
            .collect();
        Self {
            names,
            action: format!("{}: {}", action.kind(), arguments(before, names, action)),
            reasons,
        }
    }

    /// The action, its outcome and, for a refusal, why.
    pub fn with(&self, answer: Outcome) -> String {
        let why = self.reasons.iter().find(|(code, _)| Err(*code) == answer);
        let why = why.map(|(_, why)| format!(": {why}")).unwrap_or_default();
        format!("{} → {}{why}", self.action, outcome(answer, self.names))
    }
}

/// The response, and the returned value if there is one.
pub fn outcome(outcome: Outcome, names: &Names) -> String {
    match outcome {
        Err(code) => code.to_string(),
        Ok(Some(Returned::Bool(value))) => format!("ok, {value}"),
        Ok(Some(Returned::Value(value))) => format!("ok, {}", names.show(value)),
        Ok(Some(Returned::Component(name))) => format!("ok, {}", names.show(name)),
        Ok(Some(Returned::Instance(instance))) => format!("ok, {instance}"),
        Ok(_) => "ok".to_owned(),
    }
}

fn arguments(before: &Spec, names: &Names, action: &Action) -> String {
    macro_rules! say {
        ($text:literal $(, $id:expr)*) => { format!($text $(, names.show($id))*) };
    }
    let who = |instance: Instance| {
        before
            .app_of(instance)
            .map_or(instance.to_string(), |app| say!("{instance} ({})", app))
    };
    match *action {
        Action::Install(ref package) | Action::Update(ref package) => {
            say!("{}, signed by {}", package.app, package.cert)
        }
        Action::Uninstall { app } => say!("{}", app),
        Action::Grant { app, permission } => say!("{} to {}", permission, app),
        Action::Revoke { app, permission } => say!("{} from {}", permission, app),
        Action::GrantPermGroup { app, group } => say!("{} to {}", group, app),
        Action::RevokePermGroup { app, group } => say!("{} from {}", group, app),
        Action::HasPermission { app, permission } => say!("does {} hold {}?", app, permission),
        Action::RequestPermission {
            app,
            permission,
            answer,
        } => {
            say!(
                "{} asks for {}; is a dialog shown? (the user would {answer})",
                app,
                permission
            )
        }
        Action::Read {
            instance,
            provider,
            uri,
        } => who(instance) + &say!(" reads {} of {}", uri, provider),
        Action::Write {
            instance,
            provider,
            uri,
            value,
        } => who(instance) + &say!(" writes {} to {} of {}", value, uri, provider),
        Action::ResolveIntent { intent, app } => say!("{} in {}", intent, app),
        Action::ReceiveIntent {
            intent,
            sender,
            app,
        } => say!("{} gets {} from ", app, intent) + &who(sender),
        Action::Launch { app, component } => say!("the user opens {} of {}", component, app),
        Action::Stop { instance } => who(instance),
        Action::GrantP {
            instance,
            provider,
            uri,
            app,
            access: given,
        } => {
            let given = access(given);
            who(instance) + &say!(" lets {} {given} {} of {}", app, uri, provider)
        }
        Action::RevokeDel {
            instance,
            provider,
            uri,
            access: taken,
        } => {
            let taken = access(taken);
            who(instance) + &say!(" revokes {taken} access to {} of {}", uri, provider)
        }
        Action::Call { instance, call } => who(instance) + &say!(" calls {}", call),
        _ => action.sending().map_or_else(String::new, |sending| {
            let attached = match *action {
                Action::SendBroadcast(_, Some(by)) | Action::SendOrderedBroadcast(_, Some(by)) => {
                    format!(" to holders of {}", guard(by, names))
                }
                _ => String::new(),
            };
            format!(
                "{} sends {} ({}){attached}",
                who(sending.instance),
                names.show(sending.id),
                intent(&sending.intent, names)
            )
        }),
    }
}
