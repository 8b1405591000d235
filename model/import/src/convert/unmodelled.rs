//! Names what bears on access and has no place in the model.

use super::Converter;
use super::components::kind_of;
use super::permissions::REQUESTS;
use crate::{Element, Namespace, Value};

/// Android 6's attributes, each with what it does there.
const ATTRIBUTES: [(&str, &str); 7] = [
    (
        "sharedUserId",
        "which shares permissions and private components between apps",
    ),
    ("debuggable", "which lets a debugger act as the app"),
    ("allowBackup", "which lets a backup copy the app's data"),
    (
        "singleUser",
        "which keeps a component of an unprivileged app from being exported",
    ),
    (
        "isolatedProcess",
        "which runs a service without the app's permissions",
    ),
    ("requiredAccountType", "which bears on restricted profiles"),
    (
        "restrictedAccountType",
        "which bears on restricted profiles",
    ),
];

/// Android 6's elements, each with what it does there.
const ELEMENTS: [(&str, &str); 7] = [
    (
        "permission-tree",
        "under which the app defines permissions as it runs",
    ),
    ("instrumentation", "which runs code inside another app"),
    (
        "protected-broadcast",
        "which reserves an action for the system",
    ),
    (
        "adopt-permissions",
        "which takes over another system app's permissions",
    ),
    (
        "original-package",
        "which takes over another system app's data",
    ),
    ("key-sets", "which says what keys may sign an update"),
    (
        "package-verifier",
        "which lets another app veto the install",
    ),
];

/// The attributes and elements of later Androids that bear on access.
const LATER: [&str; 23] = [
    "allowSharedIsolatedProcess",
    "allowUntrustedActivityEmbedding",
    "backgroundPermission",
    "externalService",
    "forceQueryable",
    "forceUriPermissions",
    "intentMatchingFlags",
    "knownActivityEmbeddingCerts",
    "knownCerts",
    "pathAdvancedPattern",
    "pathSuffix",
    "queries",
    "requestLegacyExternalStorage",
    "requireContentUriPermissionFromCaller",
    "required-feature",
    "required-not-feature",
    "requiredFeature",
    "requiredNotFeature",
    "sharedUserMaxSdkVersion",
    "systemUserOnly",
    "targetSandboxVersion",
    "usesPermissionFlags",
    "visibleToInstantApps",
];

/// Attributes that open or guard something, and the elements that Android reads them on.
const PLACED: [(&str, &str); 7] = [
    (
        "exported",
        "activity activity-alias service receiver provider",
    ),
    (
        "permission",
        "application activity activity-alias service receiver provider path-permission",
    ),
    ("readPermission", "provider path-permission"),
    ("writePermission", "provider path-permission"),
    ("grantUriPermissions", "provider"),
    ("protectionLevel", "permission"),
    ("permissionGroup", "permission"),
];

impl Converter<'_> {
    pub(super) fn name_the_unmodelled(&mut self, root: &Element) {
        if root.all("application").count() > 1 {
            self.warnings
                .say("only the first <application> is read, as on Android");
        }
        if root.get(Namespace::None, "split").is_some() {
            let message = "this is a split of an app, and most of the app is in its base APK";
            self.warnings.say(message);
        }
        let mut pending: Vec<&Element> = vec![root];
        while let Some(element) = pending.pop() {
            self.check_attributes(element);
            for child in element.kept() {
                if self.check_element(child, element) {
                    pending.push(child);
                }
            }
        }
    }

    /// Returns whether Android 6 looks inside `element`.
    fn check_element(&mut self, element: &Element, parent: &Element) -> bool {
        let name = &*element.name;
        if let Some((_, effect)) = ELEMENTS.iter().find(|(known, _)| *known == name) {
            self.note(&format!("not modelled: <{name}>, {effect}"), element);
        } else if LATER.contains(&name) {
            self.note_later(&format!("<{name}>"));
        } else if is_misplaced(element, parent) {
            let message = "an element in the wrong place is ignored, as on Android";
            let subject = format!("<{name}> in <{}>", parent.name);
            self.warnings.add(message, &subject);
        } else {
            // A filter's hosts and paths say where intents go, never who may send them.
            return name != "data";
        }
        false
    }

    fn check_attributes(&mut self, element: &Element) {
        for (namespace, name, value) in &element.attributes {
            if let Some((_, places)) = PLACED.iter().find(|(known, _)| known == name) {
                let placed = places.split(' ').any(|place| place == element.name);
                if *namespace != Namespace::Android || !placed {
                    let message = "an attribute in the wrong place or namespace is ignored, as on \
                                   Android";
                    self.warnings
                        .add(message, &format!("{name} of <{}>", element.name));
                }
            }
            if *namespace != Namespace::Android || is_off(value) {
                continue;
            }
            if let Some((_, effect)) = ATTRIBUTES.iter().find(|(known, _)| known == name) {
                self.note(&format!("not modelled: android:{name}, {effect}"), element);
            } else if LATER.contains(&&**name) {
                self.note_later(&format!("android:{name}"));
            }
        }
    }

    fn note(&mut self, message: &str, element: &Element) {
        match element.get(Namespace::Android, "name") {
            Some(Value::Text(name)) if element.name != "application" => {
                self.warnings.add(message, name);
            }
            _ => self.warnings.say(message),
        }
    }

    fn note_later(&mut self, subject: &str) {
        self.warnings
            .add("ignored, since it came after Android 6", subject);
    }
}

fn is_off(value: &Value) -> bool {
    match value {
        Value::Text(text) => text.is_empty() || text.trim().eq_ignore_ascii_case("false"),
        Value::Number(number) => *number == 0,
        Value::Reference(_) => false,
    }
}

fn is_misplaced(element: &Element, parent: &Element) -> bool {
    match &*element.name {
        "application" | "permission" | "permission-group" | "uses-sdk" => parent.name != "manifest",
        name if REQUESTS.contains(&name) => parent.name != "manifest",
        "path-permission" | "grant-uri-permission" => parent.name != "provider",
        "intent-filter" => kind_of(parent).is_none(),
        _ => kind_of(element).is_some() && parent.name != "application",
    }
}
