//! Which grants the apps have once a package has arrived or left, where grants are stored.

mod one_kind;
mod two_kinds;

use permfuzz_types::{AppId, Cert, Flag, Level, Manifest, PermId, Permission, Set};

pub(super) use self::one_kind::Settling;
use super::arrival::Arrival;
use crate::Spec;
use crate::index::Origin;
use crate::policy::Grants;
use crate::questions::legacy;

/// An app whose grants are being settled, as it is after the step.
struct Candidate<'a> {
    name: AppId,
    origin: Origin,
    cert: Cert,
    manifest: &'a Manifest,
    requested: &'a Set<PermId>,
}

impl<'a> Candidate<'a> {
    fn present(spec: &'a Spec, name: AppId) -> Option<Self> {
        spec.app(name).map(|app| Self {
            name,
            origin: app.origin,
            cert: app.cert,
            manifest: &app.manifest,
            requested: &app.requested,
        })
    }

    fn arriving(arrival: &'a Arrival<'_>) -> Self {
        Self {
            name: arrival.package.app,
            origin: Origin::User,
            cert: arrival.package.cert,
            manifest: &arrival.package.manifest,
            requested: &arrival.requested,
        }
    }

    /// The app is signed by the manufacturer or like the definer, which an `internal` permission
    /// does not ask; or it has a known certificate; or a flag admits an app of its kind.
    fn qualifies(&self, spec: &Spec, definition: &Definition<'_>) -> bool {
        let Permission { level, flags, .. } = definition.permission;
        let signed = Some(self.cert) == definition.signer
            || self.cert == spec.device.platform.manufacturer_cert;
        let privileged = flags.contains(Flag::Privileged) || level == Level::SignatureOrSystem;
        signed && level != Level::Internal
            || (definition.known_certs).is_some_and(|known| known.contains(self.cert))
            || privileged && self.origin == Origin::PrivilegedSystem
            || flags.contains(Flag::Preinstalled) && self.origin != Origin::User
            || flags.contains(Flag::Pre23) && legacy(self.manifest)
    }
}

/// A definition, with the certificates that qualify for it.
struct Definition<'a> {
    permission: Permission,
    /// The certificate of the app that defines it, unless the platform does.
    signer: Option<Cert>,
    known_certs: Option<&'a Set<Cert>>,
}

impl<'a> Definition<'a> {
    /// The definition in force now.
    fn current(spec: &'a Spec, name: PermId) -> Option<Self> {
        let (definer, permission) = spec.definition(name)?;
        let definer = definer.and_then(|app| spec.app(app));
        let platform = &spec.device.platform.known_certs;
        let known_certs = definer.map_or(platform, |app| &app.manifest.known_certs);
        Some(Self {
            permission,
            signer: definer.map(|app| app.cert),
            known_certs: (known_certs.get(name)).filter(|_| spec.policy.grants == Grants::OneKind),
        })
    }

    /// The definition in force once `app` has arrived or left: the platform's or another app's as
    /// before, else the one that its package brings.
    fn after(
        spec: &'a Spec,
        app: AppId,
        arrival: Option<&'a Arrival<'_>>,
        name: PermId,
    ) -> Option<Self> {
        let others = Self::current(spec, name).filter(|_| spec.definer(name) != Some(app));
        others.or_else(|| Self::brought(arrival?, name))
    }

    fn brought(arrival: &'a Arrival<'_>, name: PermId) -> Option<Self> {
        Some(Self {
            permission: arrival.brings(name)?,
            signer: Some(arrival.package.cert),
            known_certs: arrival.known_certs(name),
        })
    }
}

impl Spec {
    /// Whether Android would give an app a signature or `internal` permission that it requests and
    /// had no grant of.
    pub fn qualifies(&self, app: AppId, name: PermId) -> bool {
        (Candidate::present(self, app).zip(Definition::current(self, name)))
            .is_some_and(|(app, definition)| app.qualifies(self, &definition))
    }

    /// Whether Android would give an app a name that it requests, by its level alone, if the app
    /// arrived now.
    #[doc(hidden)]
    pub fn is_given_on_arrival(&self, app: AppId, name: PermId) -> bool {
        (self.definition(name)).is_some_and(|(_, permission)| match permission.level {
            Level::Normal => true,
            Level::Dangerous => self.is_legacy(app),
            _ => self.qualifies(app, name),
        })
    }
}
