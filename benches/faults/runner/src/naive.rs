//! The baseline: `Arbitrary` derived on raw names, with no look at the state.
//!
//! It is treated kindly. It starts from the same generated devices as the other engines, and its
//! names are among the few that those devices use.

use std::marker::PhantomData;

use arbitrary::{Arbitrary, Result, Unstructured};
use permfuzz_model::generate::{Case, World};
use permfuzz_model::{
    Access, Action, Answer, AppId, CallId, Category, Cert, CmpId, Component, ComponentKind, Data,
    Filter, GroupId, Guard, Id, Instance, Intent, IntentAction, IntentId, IntentKind, Level,
    Manifest, Mime, Package, PermId, Permission, ResId, Scenario, Scheme, Sending, Set, Step, Uri,
    Value,
};

/// One of the first `N` names of its kind.
#[derive(Arbitrary, Clone, Copy)]
#[arbitrary(bound = "")]
struct Name<T, const N: usize>(u8, PhantomData<T>);

impl<T: Id, const N: usize> Name<T, N> {
    fn id(self) -> T {
        T::from_index(usize::from(self.0) % N)
    }
}

fn set<T: Id, const N: usize>(names: Vec<Name<T, N>>) -> Set<T> {
    names.into_iter().map(Name::id).collect()
}

fn among<T: Copy>(all: &[T], byte: u8) -> T {
    all[usize::from(byte) % all.len()]
}

type App = Name<AppId, 5>;
type Cmp = Name<CmpId, 20>;
type Perm = Name<PermId, 15>;
type Group = Name<GroupId, 4>;
type Path = Name<Uri, 8>;

#[derive(Arbitrary)]
struct RawData(Option<Path>, Option<Name<Mime, 2>>, u8);

#[derive(Arbitrary)]
struct RawFilter(
    Vec<Name<IntentAction, 3>>,
    Vec<Name<Category, 3>>,
    Vec<RawData>,
);

#[derive(Arbitrary)]
struct RawComponent {
    name: Cmp,
    kind: u8,
    exported: Option<bool>,
    guards: [Option<Perm>; 3],
    filters: Vec<RawFilter>,
    uris: Vec<(Path, Name<ResId, 2>)>,
    grant_all: bool,
    grant_uris: Vec<Path>,
}

#[derive(Arbitrary)]
struct RawPackage {
    app: App,
    cert: Name<Cert, 4>,
    components: Vec<RawComponent>,
    sdk: [Option<u8>; 2],
    uses: Vec<Perm>,
    defines: Vec<(Perm, u8, Option<Group>)>,
    guard: Option<Perm>,
    resources: Vec<Name<ResId, 2>>,
}

#[derive(Arbitrary)]
struct RawSending {
    instance: u8,
    id: Name<IntentId, 4>,
    kind: u8,
    target: Option<Cmp>,
    action: Option<Name<IntentAction, 3>>,
    categories: Vec<Name<Category, 3>>,
    data: RawData,
    access: u8,
    guard: Option<Perm>,
}

#[derive(Arbitrary)]
enum RawAction {
    Install(RawPackage),
    Uninstall(App),
    Grant(App, Perm),
    Revoke(App, Perm),
    GrantPermGroup(App, Group),
    RevokePermGroup(App, Group),
    HasPermission(App, Perm),
    Read(u8, Cmp, Path),
    Write(u8, Cmp, Path, Name<Value, 4>),
    StartActivity(RawSending),
    StartActivityForResult(RawSending),
    StartService(RawSending),
    SendBroadcast(RawSending, Option<Perm>),
    SendOrderedBroadcast(RawSending, Option<Perm>),
    SendStickyBroadcast(RawSending),
    ResolveIntent(Name<IntentId, 4>, App),
    ReceiveIntent(Name<IntentId, 4>, u8, App),
    Stop(u8),
    GrantP(u8, Cmp, Path, App, u8),
    RevokeDel(u8, Cmp, Path, u8),
    Call(u8, Name<CallId, 3>),
    Update(RawPackage),
    RequestPermission(App, Perm, u8),
    Launch(App, Cmp),
}

fn instance(byte: u8) -> Instance {
    Instance(u64::from(byte % 6))
}

fn guard(name: Option<Perm>) -> Option<Guard> {
    name.map(|name| name.id().into())
}

fn data(RawData(uri, mime, scheme): RawData) -> Data {
    Data::new(
        uri.map(Name::id),
        mime.map(Name::id),
        among(Scheme::ALL, scheme),
    )
}

fn component(raw: RawComponent) -> Component {
    let mut component = Component::new(raw.name.id(), among(ComponentKind::ALL, raw.kind));
    let [own, read, write] = raw.guards.map(guard);
    (component.exported, component.guard) = (raw.exported, own);
    if let Some(provider) = &mut component.provider {
        raw.uris
            .into_iter()
            .for_each(|(uri, resource)| provider.uris.insert(uri.id(), resource.id()));
        (provider.read_guard, provider.write_guard) = (read, write);
        (provider.grant_all, provider.grant_uris) = (raw.grant_all, set(raw.grant_uris));
        return component;
    }
    for RawFilter(actions, categories, entries) in raw.filters {
        let mut filter = Filter::default();
        (filter.actions, filter.categories, filter.data) = (
            set(actions),
            set(categories),
            entries.into_iter().map(data).collect(),
        );
        component.filters.push(filter);
    }
    component
}

fn package(raw: RawPackage) -> Package {
    let mut manifest = Manifest::default();
    manifest.components = raw.components.into_iter().map(component).collect();
    [manifest.min_sdk, manifest.target_sdk] = raw
        .sdk
        .map(|level| level.map(|level| 15 + u64::from(level % 9)));
    (manifest.uses, manifest.guard) = (set(raw.uses), guard(raw.guard));
    let define = |(name, level, group): (Perm, u8, Option<Group>)| {
        Permission::new(name.id(), among(Level::ALL, level), group.map(Name::id))
    };
    manifest.defines = raw.defines.into_iter().map(define).collect();
    Package::new(
        raw.app.id(),
        raw.cert.id(),
        manifest.into(),
        set(raw.resources),
    )
}

fn sending(raw: RawSending) -> Sending {
    let mut intent = Intent::new(among(IntentKind::ALL, raw.kind), raw.target.map(Name::id));
    (intent.action, intent.categories, intent.data) = (
        raw.action.map(Name::id),
        set(raw.categories),
        data(raw.data),
    );
    (intent.access, intent.guard) = (among(Access::ALL, raw.access), guard(raw.guard));
    Sending::new(instance(raw.instance), raw.id.id(), intent)
}

fn action(raw: RawAction) -> Action {
    use RawAction as R;
    match raw {
        R::Install(raw) => Action::Install(package(raw)),
        R::Update(raw) => Action::Update(package(raw)),
        R::Uninstall(app) => Action::Uninstall { app: app.id() },
        R::Grant(app, name) => Action::Grant {
            app: app.id(),
            permission: name.id(),
        },
        R::Revoke(app, name) => Action::Revoke {
            app: app.id(),
            permission: name.id(),
        },
        R::GrantPermGroup(app, group) => Action::GrantPermGroup {
            app: app.id(),
            group: group.id(),
        },
        R::RevokePermGroup(app, group) => Action::RevokePermGroup {
            app: app.id(),
            group: group.id(),
        },
        R::HasPermission(app, name) => Action::HasPermission {
            app: app.id(),
            permission: name.id(),
        },
        R::RequestPermission(app, name, answer) => Action::RequestPermission {
            app: app.id(),
            permission: name.id(),
            answer: among(Answer::ALL, answer),
        },
        R::Read(by, on, uri) => Action::Read {
            instance: instance(by),
            provider: on.id(),
            uri: uri.id(),
        },
        R::Write(by, on, uri, value) => Action::Write {
            instance: instance(by),
            provider: on.id(),
            uri: uri.id(),
            value: value.id(),
        },
        R::StartActivity(raw) => Action::StartActivity(sending(raw)),
        R::StartActivityForResult(raw) => Action::StartActivityForResult(sending(raw), None),
        R::StartService(raw) => Action::StartService(sending(raw)),
        R::SendBroadcast(raw, name) => Action::SendBroadcast(sending(raw), guard(name)),
        R::SendOrderedBroadcast(raw, name) => {
            Action::SendOrderedBroadcast(sending(raw), guard(name))
        }
        R::SendStickyBroadcast(raw) => Action::SendStickyBroadcast(sending(raw)),
        R::ResolveIntent(id, app) => Action::ResolveIntent {
            intent: id.id(),
            app: app.id(),
        },
        R::ReceiveIntent(id, by, app) => Action::ReceiveIntent {
            intent: id.id(),
            sender: instance(by),
            app: app.id(),
        },
        R::Launch(app, name) => Action::Launch {
            app: app.id(),
            component: name.id(),
        },
        R::Stop(by) => Action::Stop {
            instance: instance(by),
        },
        R::GrantP(by, on, uri, app, access) => Action::GrantP {
            instance: instance(by),
            provider: on.id(),
            uri: uri.id(),
            app: app.id(),
            access: among(Access::ALL, access),
        },
        R::RevokeDel(by, on, uri, access) => Action::RevokeDel {
            instance: instance(by),
            provider: on.id(),
            uri: uri.id(),
            access: among(Access::ALL, access),
        },
        R::Call(by, call) => Action::Call {
            instance: instance(by),
            call: call.id(),
        },
    }
}

/// Scenarios of about 60 steps.
pub fn scenarios(world: &World, seed: u64) -> impl Iterator<Item = Scenario> {
    let mut rng = fastrand::Rng::with_seed(seed);
    Case::stream(seed).map(move |case| {
        let mut scenario =
            Scenario::new(world.names().clone(), world.begin(&case).0.device().clone());
        let mut bytes = [0; 2048];
        rng.fill(&mut bytes);
        let mut input = Unstructured::new(&bytes);
        let actions = std::iter::repeat_with(|| input.arbitrary())
            .map_while(Result::ok)
            .take(60)
            .map(action);
        scenario.steps = actions
            .filter(|action| scenario.device.rules.actions().contains(&action.kind()))
            .map(Step::from)
            .collect();
        scenario
    })
}
