//! Why an action is refused.

use permfuzz_types::{AppId, Instance, IntentId, Names};

use super::{Teller, claim};
use crate::Spec;
use crate::questions::target;
use crate::refusal::{Refusal, Why};

impl Refusal {
    /// One short sentence on why the condition fails. `spec` is at the state that refused.
    pub fn describe(&self, spec: &Spec, names: &Names) -> String {
        Teller { spec, names }.why(self.why)
    }
}

impl Teller<'_> {
    fn why(&self, why: Why) -> String {
        use Why::*;
        let (spec, n) = (self.spec, self.names);
        let stored = spec.policy.stored_grants;
        let sdk = |app: AppId| spec.manifest(app).map_or(0, |manifest| target(manifest));
        let some_app =
            |app: Option<AppId>| app.map_or("an app".to_owned(), |a| n.show(a).to_string());
        match why {
            Unsupported(kind) => format!("the {} rules have no {kind}", spec.device.rules),

            NoUserApp(app) if spec.is_present(app) => format!("{} is a system app", n.show(app)),
            Absent(app) | NoUserApp(app) => format!("{} is not installed", n.show(app)),
            NotRequested(app, _)
            | NotRevocable(app, _)
            | NoMember(app, _)
            | GroupNotRevocable(app, _)
            | NoActivity(app, _)
                if !spec.is_present(app) =>
            {
                self.why(Absent(app))
            }
            Present(app) => format!("{} is already installed", n.show(app)),
            Runs(app, id) => format!("{} is running as instance {id}", n.show(app)),
            ComponentTwice(name) => {
                format!("the manifest has two components named {}", n.show(name))
            }
            DeclaredTwice(name) => format!("the manifest declares {} twice", n.show(name)),
            ComponentTaken(name) => {
                let owner = some_app(spec.index.owner(name));
                format!("{owner} already has a component named {}", n.show(name))
            }
            NameTaken(name) => {
                let signed = if spec.policy.dormant_definitions {
                    ", and has another certificate"
                } else {
                    ""
                };
                format!(
                    "{} already defines {}{signed}",
                    some_app(spec.definer(name)),
                    n.show(name)
                )
            }
            FilterWithoutAction(name) => format!(
                "a filter of {} has data or categories but no action",
                n.show(name)
            ),
            Claimed(what, None) => {
                format!("two of the manifest's providers claim {}", claim(what, n))
            }
            Claimed(what, Some(rival)) => {
                format!("{} already claims {}", n.show(rival), claim(what, n))
            }
            OtherCert(app) => format!("the installed {} has another certificate", n.show(app)),
            Downgrade(app) => format!(
                "{} targets SDK {} and cannot go back to 22 or lower",
                n.show(app),
                sdk(app)
            ),

            NotRequested(app, name) => format!(
                "{} is not in the uses of {}'s manifest",
                n.show(name),
                n.show(app)
            ),
            Undefined(name) => format!("{} is not defined", n.show(name)),
            Granted(app, name) => format!("{} is already granted to {}", n.show(name), n.show(app)),
            NotDangerous(p) => format!("{} is {}, not dangerous", n.show(p.name), p.level),
            Grouped(name, group) => format!(
                "{} is granted only with its group {}",
                n.show(name),
                n.show(group)
            ),
            NotRevocable(app, name) if spec.is_granted(app, name) => {
                format!(
                    "{} was granted to {} at install time",
                    n.show(name),
                    n.show(app)
                )
            }
            NotRevocable(app, name) => format!(
                "{} has no individual grant of {}",
                n.show(app),
                n.show(name)
            ),
            Legacy(app) => format!(
                "{} targets SDK {}, before runtime permissions",
                n.show(app),
                sdk(app)
            ),
            GroupGranted(app, group) if stored => format!(
                "{} already has a grant in the group {}",
                n.show(app),
                n.show(group)
            ),
            GroupGranted(app, group) => format!(
                "the group {} is already granted to {}",
                n.show(group),
                n.show(app)
            ),
            NoMember(app, group) => format!(
                "{} uses no dangerous permission of the group {}",
                n.show(app),
                n.show(group)
            ),
            GroupNotRevocable(app, group) if stored => format!(
                "{} has no runtime grant in the group {}",
                n.show(app),
                n.show(group)
            ),
            GroupNotRevocable(app, group) => format!(
                "the group {} is not granted to {}",
                n.show(group),
                n.show(app)
            ),

            NotServed(provider, uri) => self.not_served(provider, uri),
            NotGrantable(provider, uri) => self.not_grantable(provider, uri),
            MayNot(usage) => self.may_not(usage),
            CannotPass(usage) => self.cannot_pass(usage),

            NotRunning(id) => format!("instance {id} is not running"),
            UnlistedCall(call) => format!("the platform lists no call {}", n.show(call)),
            CallNeeds(app, call, name) => {
                let lack = self.lack(app, name.into());
                format!(
                    "the call {} needs {}, but {lack}",
                    n.show(call),
                    n.show(name)
                )
            }
            NoActivity(app, name) => format!("{} has no activity {}", n.show(app), n.show(name)),
            NotLaunchable(name) => self.cannot_start(None, name),

            WrongKind(is, wanted) => format!("the intent's kind is {is}, not {wanted}"),
            OwnGuard(guard) => format!("the intent has a guard of its own, {}", n.show(guard.name)),
            Pending(id) => format!("intent {} is already pending", n.show(id)),
            Implicit(app) => format!(
                "{} targets SDK {} and so must name the service",
                n.show(app),
                sdk(app)
            ),
            Unresolvable(id, app) => self.unresolvable(id, app),
            Undeliverable(id, sender, app) => self.undeliverable(id, sender, app),
            TargetIsProvider(name) => format!("the target {} is a provider", n.show(name)),
            CannotStart(app, name) => self.cannot_start(Some(app), name),
            BroadcastGuard(app, guard) => {
                let lack = self.lack(app, guard);
                format!(
                    "the broadcast's guard needs {}, but {lack}",
                    n.show(guard.name)
                )
            }
            NoProviderFits(from, uri, access) => self.no_provider_fits(from, uri, access),
        }
    }

    fn unresolvable(&self, id: IntentId, app: AppId) -> String {
        let (spec, what, who) = (self.spec, self.name(id), self.name(app));
        let Some(sent) = spec.state().sent_intents.get(id) else {
            return format!("intent {what} is not pending");
        };
        if let Some(target) = sent.intent.target {
            return format!("intent {what} already has the target {}", self.name(target));
        }
        let Some(from) = spec.sending_app(sent) else {
            return format!(
                "the sender of intent {what}, instance {}, has stopped",
                sent.sender
            );
        };
        let Some(manifest) = spec.manifest(app) else {
            return self.why(Why::Absent(app));
        };
        let kind = sent.intent.kind;
        match (manifest.components.iter()).find(|c| spec.accepts(c, &sent.intent)) {
            Some(component) => self.cannot_start(Some(from), component.name),
            None if spec.needs_default(kind) => {
                format!(
                    "no activity of {who} has a filter that lists DEFAULT and matches intent {what}"
                )
            }
            None => format!(
                "no component of {who} for {kind} intents has a filter that matches intent {what}"
            ),
        }
    }

    fn undeliverable(&self, id: IntentId, sender: Instance, app: AppId) -> String {
        let what = self.name(id);
        let Some(sent) = self.spec.state().sent_intents.get(id) else {
            return format!("intent {what} is not pending");
        };
        if sent.sender != sender {
            return format!(
                "intent {what} is from instance {}, not {sender}",
                sent.sender
            );
        }
        let Some(name) = sent.intent.target else {
            return format!("intent {what} has no target yet");
        };
        let (target, kind) = (self.name(name), sent.intent.kind);
        match self.spec.component(name) {
            Some((owner, component)) if owner == app => {
                format!("the {} {target} takes no {kind} intent", component.kind)
            }
            _ => format!("the target {target} is no component of {}", self.name(app)),
        }
    }
}
