//! The edits within manifests, intents and actions.

use std::sync::Arc;

use permfuzz_types::exhaustive::{Action as Each, ArgumentMut as A};
use permfuzz_types::{
    Access, Action, AppId, Component, Data, Flags, Guard, Intent, Level, Manifest, Permission,
    Provider, Rules, Scheme, Set,
};

use super::cursor::Cursor;
use crate::canonical;

pub fn action(action: &mut Action, fixed: &Set<AppId>, cursor: &mut Cursor) {
    if let Each::GrantP {
        instance: by,
        provider: on,
        uri,
        app,
        access,
        ..
    } = action.exhaustive()
    {
        cursor.reset(action, Action::grant_p(by, on, uri, app, access, false));
    }
    action.arguments_mut(&mut |argument| match argument {
        A::Package(package) if fixed.contains(package.app) => {}
        A::Package(package) => {
            manifest(&mut package.manifest, cursor);
            cursor.set(&mut package.resources);
        }
        A::Intent(sent) => intent(sent, cursor),
        A::Guard(attached) => guard(attached, cursor),
        A::Access(given) => access(given, cursor),
        A::Token(token) => cursor.reset(token, None),
        // No name is simpler than another.
        A::App(_) | A::Permission(_) | A::Group(_) | A::Instance(_) | A::Component(_) => {}
        A::Uri(..) | A::Value(_) | A::Answer(_) | A::Call(_) | A::IntentId(_) => {}
    });
}

pub fn access(access: &mut Access, cursor: &mut Cursor) {
    if *access == Access::Both {
        cursor.reset(access, Access::Read);
        cursor.reset(access, Access::Write);
    }
}

pub fn intent(intent: &mut Intent, cursor: &mut Cursor) {
    cursor.reset(&mut intent.action, None);
    cursor.set(&mut intent.categories);
    data(&mut intent.data, cursor);
    cursor.reset(&mut intent.access, Access::Read);
    guard(&mut intent.guard, cursor);
    cursor.reset(&mut intent.no_grant, false);
    cursor.reset(&mut intent.prefix, false);
}

fn data(data: &mut Data, cursor: &mut Cursor) {
    cursor.reset(data, Data::default());
    cursor.reset(&mut data.uri, None);
    cursor.reset(&mut data.mime, None);
    cursor.reset(&mut data.scheme, Scheme::Other);
}

fn guard(guard: &mut Option<Guard>, cursor: &mut Cursor) {
    cursor.reset(guard, None);
    if let Some(guard) = guard {
        cursor.reset(&mut guard.pin, None);
    }
}

pub fn permission(permission: &mut Permission, cursor: &mut Cursor) {
    cursor.reset(&mut permission.group, None);
    cursor.reset(&mut permission.flags, Flags::default());
    cursor.reset(&mut permission.level, Level::Normal);
    if permission.level == Level::SignatureOrSystem {
        cursor.reset(&mut permission.level, Level::Signature);
    }
}

pub fn manifest(shared: &mut Arc<Manifest>, cursor: &mut Cursor) {
    if cursor.is_spent() {
        return;
    }
    let manifest = Arc::make_mut(shared);
    cursor.list(&mut manifest.components);
    cursor.list(&mut manifest.defines);
    cursor.set(&mut manifest.uses);
    manifest.overlong = (manifest.overlong.iter())
        .filter(|&name| manifest.uses.contains(name))
        .collect();
    guard(&mut manifest.guard, cursor);
    cursor.reset(&mut manifest.min_sdk, None);
    cursor.reset(&mut manifest.target_sdk, None);
    if manifest.min_sdk.is_some() && manifest.target_sdk.is_none() && cursor.hit() {
        manifest.target_sdk = manifest.min_sdk.take();
    }
    // An old level may be there only for whether it exports a provider by default.
    let unsaid = |it: &Component| it.provider.is_some() && it.exported.is_none();
    if (manifest.target_sdk).is_some_and(|it| it < 23)
        && manifest.components.iter().any(unsaid)
        && let Some(variant) = cursor.among(2)
    {
        (manifest.min_sdk, manifest.target_sdk) = (None, None);
        let components = manifest.components.iter_mut();
        components
            .filter(|it| unsaid(it))
            .for_each(|it| it.exported = Some(variant == 0));
    }
    // The level from which grants are made at run time is the plainest that every rule set installs.
    // After it come the others at which a rule changes, so that one fault keeps one level.
    let newest = Rules::ALL[Rules::ALL.len() - 1];
    for &level in newest.sdk_thresholds().iter().filter(|&&level| level >= 23) {
        if manifest.target_sdk > Some(level) {
            cursor.reset(&mut manifest.target_sdk, Some(level));
        }
    }
    cursor.set(&mut manifest.groups);
    cursor.map(&mut manifest.known_certs);
    let defines = &mut manifest.defines;
    (manifest.known_certs).retain(|name, _| defines.iter().any(|p| p.name == name));
    defines.iter_mut().for_each(|it| permission(it, cursor));
    defines.sort_unstable();
    (manifest.components.iter_mut()).for_each(|it| component(it, cursor));
}

fn component(component: &mut Component, cursor: &mut Cursor) {
    cursor.list(&mut component.filters);
    guard(&mut component.guard, cursor);
    cursor.reset(&mut component.exported, None);
    cursor.reset(&mut component.alias_of, None);
    for filter in &mut component.filters {
        cursor.list(&mut filter.data);
        cursor.set(&mut filter.categories);
        cursor.set(&mut filter.actions);
        filter.data.iter_mut().for_each(|entry| data(entry, cursor));
        canonical(&mut filter.data);
    }
    canonical(&mut component.filters);
    if let Some(attributes) = &mut component.provider {
        provider(attributes, cursor);
    }
}

/// Authorities stay: most follow from the URIs.
fn provider(provider: &mut Provider, cursor: &mut Cursor) {
    cursor.map(&mut provider.uris);
    crate::forget_unmapped(provider);
    guard(&mut provider.read_guard, cursor);
    guard(&mut provider.write_guard, cursor);
    cursor.reset(&mut provider.grant_uris, Set::new());
    cursor.set(&mut provider.grant_uris);
    cursor.reset(&mut provider.grant_all, false);
    cursor.reset(&mut provider.force_grants, false);
    cursor.list(&mut provider.path_guards);
    for path in &mut provider.path_guards {
        cursor.set(&mut path.uris);
        guard(&mut path.read_guard, cursor);
        guard(&mut path.write_guard, cursor);
    }
    canonical(&mut provider.path_guards);
}
