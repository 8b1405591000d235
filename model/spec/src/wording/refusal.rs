//! Why an action is refused.

use permfuzz_types::{AppId, GroupId, Names};

use super::{Teller, claim};
use crate::Spec;
use crate::questions::Owner;
use crate::refusal::{Refusal, Why};

impl Refusal {
    /// One short sentence on why the condition fails. `spec` is at the state that refused.
    pub fn describe(&self, spec: &Spec, names: &Names) -> String {
        Teller { spec, names }.why(self.why)
    }
}

impl Teller<'_> {
    pub(super) fn why(&self, why: Why) -> String {
        use Why::*;
        let (spec, n) = (self.spec, self.names);
        let stored = spec.policy.stores_grants();
        let sdk = |app: AppId| spec.target_of(app).unwrap_or(0);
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
            NeedsSdk(min) => format!("the manifest needs SDK {min}, and the device has 34"),
            TargetsSdk(sdk) => {
                format!("the manifest targets SDK {sdk}, and must target 23 or more")
            }
            Overlong(name) => format!(
                "the manifest asks for a name of {} characters, and 512 are the most",
                n.text(name).encode_utf16().count()
            ),
            ExportedUnsaid(name) => format!(
                "{} has a filter and so, from target 31, must say whether it is exported",
                n.show(name)
            ),
            GroupTaken(group) => format!("the manifest declares {}", self.foreign_group(group)),
            ForeignGroup(name, group) => {
                format!("{} is in {}", n.show(name), self.foreign_group(group))
            }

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
            NoMember(_, group) | GroupNotRevocable(_, group)
                if spec.policy.group_owners && spec.group_owner(group).is_none() =>
            {
                format!("no app has declared the group {}", n.show(group))
            }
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
            CannotPass(app, request) => self.cannot_pass(app, request),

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
            Protected(action) => format!("only the system may broadcast {}", n.show(action)),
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
            NoProviderFits(from, uri, access, reach) => {
                self.no_provider_fits(from, uri, access, reach)
            }
        }
    }

    /// A group that a package may not declare or join, and whose it is.
    fn foreign_group(&self, group: GroupId) -> String {
        let whose = match self.spec.group_owner(group) {
            None => "no app has declared".to_owned(),
            Some(Owner::Platform) => "is the platform's".to_owned(),
            Some(Owner::App(app)) if self.spec.is_present(app) => {
                format!("{} owns under another certificate", self.name(app))
            }
            Some(Owner::App(app)) => format!("{} still owns though it is gone", self.name(app)),
        };
        format!("the group {}, which {whose}", self.name(group))
    }
}
