//! Each action on its own.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Bencher, Criterion, Throughput};
use permfuzz_benches::single::{Single, singles};
use permfuzz_benches::workload::workload;
use permfuzz_model::{Access, Action, ActionKind, Device, Instance, Monitor, Rules};

/// Different steps of one action are timed together, so that no single easy path sets the figure.
const VARIETY: usize = 16;

pub fn each(criterion: &mut Criterion) {
    for &rules in Rules::ALL {
        let mut group = criterion.benchmark_group(rules.name());
        group.throughput(Throughput::Elements(VARIETY as u64));
        for ((kind, accepted), mut steps) in singles(rules, VARIETY) {
            assert_eq!(
                steps.len(),
                VARIETY,
                "the mixed sequence has too few of {kind}"
            );
            let changes = accepted
                && !matches!(
                    kind,
                    ActionKind::HasPermission | ActionKind::Read | ActionKind::Call
                );
            group.bench_function(
                format!("{kind}/{}", if accepted { "accepted" } else { "refused" }),
                |bencher| match changes {
                    true => on_copies(bencher, &steps),
                    false => bencher.iter(|| {
                        steps.iter_mut().for_each(|step| {
                            _ = black_box(step.monitor.step(black_box(&step.action)))
                        })
                    }),
                },
            );
        }
    }
}

/// Each iteration has fresh copies of the monitors, so a step never meets its own effect.
fn on_copies(bencher: &mut Bencher<'_>, steps: &[Single]) {
    bencher.iter_custom(|iterations| {
        let time = |_| {
            let mut monitors: Vec<Monitor> =
                steps.iter().map(|step| step.monitor.clone()).collect();
            let start = Instant::now();
            let accepted = monitors
                .iter_mut()
                .zip(steps)
                .all(|(monitor, step)| black_box(monitor.step(&step.action)).is_ok());
            let elapsed = start.elapsed();
            assert!(accepted);
            elapsed
        };
        (0..iterations).map(time).sum()
    });
}

/// Actions that remove things, on crowded devices: every app runs and holds delegations.
/// What they remove is put back outside the timing.
pub fn removals(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("removal");
    group.throughput(Throughput::Elements(1));
    for apps in [10, 1000] {
        let crowd = std::cell::LazyCell::new(|| crowded(apps));
        for (number, name) in ["revoke_del", "stop", "uninstall"].into_iter().enumerate() {
            group.bench_function(format!("{name}/{apps}"), |bencher| {
                let (device, cycle) = &*crowd;
                let mut monitor = Monitor::new(device);
                bencher.iter_custom(|iterations| {
                    let mut total = Duration::ZERO;
                    for (at, action) in (0..iterations).flat_map(|_| cycle.iter().enumerate()) {
                        let start = Instant::now();
                        let outcome = black_box(monitor.step(action));
                        total += if at == number {
                            start.elapsed()
                        } else {
                            Duration::ZERO
                        };
                        assert!(outcome.is_ok(), "{action:?}: {outcome:?}");
                    }
                    total
                });
            });
        }
    }
}

/// A device, and steps that lead back to it and start with `revoke_del`, `stop` and `uninstall`.
fn crowded(apps: usize) -> (Device, Vec<Action>) {
    use permfuzz_model::{
        Component, ComponentKind, Intent, IntentKind, Manifest, Package, Scheme, Sending,
    };
    let scenario = workload(Rules::Certified, apps, 0);
    let (mut names, mut device) = ((*scenario.names).clone(), scenario.device);
    let (app, uri, resource, id) = (
        names.intern("leaver"),
        names.intern("content://leaver"),
        names.intern("r0"),
        names.intern("i"),
    );
    let (door, provider) = (names.intern("leaver.door"), names.intern("leaver.provider"));
    let others: Vec<_> = device
        .state
        .present()
        .map(|(app, _, manifest)| (app, manifest.clone()))
        .collect();
    let mut highest = Instance(0);
    for (holder, (other, manifest)) in (1..).map(Instance).zip(others) {
        device
            .state
            .running
            .insert(holder, manifest.components[0].name);
        highest = holder;
        for component in &manifest.components {
            for uri in component
                .provider
                .iter()
                .flat_map(|provider| provider.uris.keys())
            {
                device
                    .state
                    .del_p_perms
                    .insert((other, component.name, uri), Access::Both);
                device
                    .state
                    .del_t_perms
                    .insert((holder, component.name, uri), Access::Both);
            }
        }
    }
    let mut manifest = Manifest::default();
    manifest.components = vec![
        Component::new(door, ComponentKind::Activity),
        Component::new(provider, ComponentKind::Provider),
    ];
    manifest.components[0].exported = Some(true);
    let attributes = manifest.components[1].provider.get_or_insert_default();
    (attributes.uris, attributes.grant_all) = ([(uri, resource)].into(), true);
    manifest.components[1].exported = Some(true);
    let package = Package::new(app, names.intern("k1"), manifest.into(), [resource].into());
    let mut intent = Intent::new(IntentKind::Activity, Some(door));
    (intent.data.uri, intent.data.scheme, intent.access) =
        (Some(uri), Scheme::Content, Access::Both);

    let sender = device.state.running.iter().find(|&(_, &name)| {
        device
            .state
            .present()
            .any(|(_, _, manifest)| manifest.components[0].name == name && manifest.guard.is_none())
    });
    let (sender, instance) = (
        sender.expect("some app has no manifest guard").0,
        Instance(highest.0 + 1),
    );
    let arrive = [
        Action::Install(package),
        Action::StartActivity(Sending::new(sender, id, intent)),
        Action::ReceiveIntent {
            intent: id,
            sender,
            app,
        },
        Action::GrantP {
            instance,
            provider,
            uri,
            app: device.state.apps[0],
            access: Access::Both,
        },
    ];
    let mut monitor = Monitor::new(&device);
    arrive
        .iter()
        .for_each(|action| assert!(monitor.step(action).is_ok()));
    device.state = monitor.state();
    let leave = [
        Action::RevokeDel {
            instance,
            provider,
            uri,
            access: Access::Write,
        },
        Action::Stop { instance },
        Action::Uninstall { app },
    ];
    (device, leave.into_iter().chain(arrive).collect())
}
