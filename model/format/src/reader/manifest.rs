//! Manifests, components and intents.

use std::sync::Arc;

use permfuzz_types::{
    Component, ComponentKind, Data, Feature, Filter, Intent, IntentId, Manifest, PathGuard,
    Provider,
};

use super::{Reader, canonical, entries, pairs};
use crate::sort::sort;
use crate::{Error, limits, wire};

impl Reader<'_> {
    pub(super) fn manifest(&mut self, from: wire::Manifest) -> Result<Arc<Manifest>, Error> {
        let manifest = self
            .manifest_fields(from)
            .map_err(|e| e.under("manifest"))?;
        // The copy has no spare capacity, which nearly halves the memory that a large device spans.
        Ok(Arc::new(manifest.clone()))
    }

    fn manifest_fields(&mut self, from: wire::Manifest) -> Result<Manifest, Error> {
        self.needs(Feature::GroupOwners, "groups", &from.groups)?;
        let mut manifest = Manifest::default();
        manifest.components = self.each("components", from.components, Self::component)?;
        let providers = manifest
            .components
            .iter()
            .filter_map(|c| c.provider.as_ref());
        let claims: usize = providers.map(|p| p.uris.len() + p.authorities.len()).sum();
        if claims > limits::MANIFEST_URIS {
            return Err(Error::new(format_args!(
                "more than the limit of {} URIs and authorities",
                limits::MANIFEST_URIS
            )));
        }
        manifest.min_sdk = from.min_sdk;
        manifest.target_sdk = from.target_sdk;
        manifest.uses = self.set(from.uses);
        if self.rules.has(Feature::NameNormalisation) {
            manifest.measure_names(self.names);
        }
        (manifest.defines, manifest.known_certs) = self.permissions("defines", from.defines)?;
        sort(&mut manifest.defines);
        manifest.groups = self.set(from.groups);
        manifest.guard = self.guard(from.guard)?;
        Ok(manifest)
    }

    /// Takes the fields that the kind has; one that is left is an error.
    fn component(&mut self, mut from: wire::Component) -> Result<Component, Error> {
        self.needs(Feature::Aliases, "alias_of", &from.alias_of)?;
        self.needs(Feature::Authorities, "authorities", &from.authorities)?;
        self.needs(Feature::PathGuards, "path_guards", &from.path_guards)?;
        let kind = from.kind.0;
        let mut component = Component::new(self.names.intern(&from.name.0), kind);
        component.exported = from.exported.take();
        component.guard = self.guard(from.guard.take())?;
        if kind == ComponentKind::Activity {
            component.alias_of = self.optional(from.alias_of.take());
        }
        match &mut component.provider {
            Some(provider) => self.provider(&mut from, provider)?,
            None => {
                let filters = entries(from.filters.take()).map(|filter| self.filter(filter));
                component.filters = canonical(filters.collect());
            }
        }
        match from.left_over() {
            Some(field) => Err(Error::new(format_args!(
                "a component of kind {kind} has no field `{field}`"
            ))),
            None => Ok(component),
        }
    }

    fn provider(
        &mut self,
        from: &mut wire::Component,
        provider: &mut Provider,
    ) -> Result<(), Error> {
        provider.uris = pairs(from.uris.take())
            .map(|(uri, resource)| (self.id(uri), self.id(resource)))
            .collect();
        if provider
            .uris
            .keys()
            .any(|uri| self.names.text(uri).len() > limits::URI_BYTES)
        {
            let cause = format!(
                "a URI is longer than the limit of {} bytes",
                limits::URI_BYTES
            );
            return Err(Error::new(cause).under("uris"));
        }
        provider.read_guard = self.guard(from.read_guard.take())?;
        provider.write_guard = self.guard(from.write_guard.take())?;
        provider.grant_all = from.grant_all.take().unwrap_or_default();
        provider.grant_uris = self.set(from.grant_uris.take());
        provider.force_grants = self.flag(
            Feature::ForceGrants,
            "force_grants",
            from.force_grants.take(),
        )?;
        provider.authorities = self.set(from.authorities.take());
        let path_guards = self.each("path_guards", from.path_guards.take(), Self::path_guard)?;
        provider.path_guards = canonical(path_guards);
        if self.rules.has(Feature::Authorities) {
            if provider.uris.len() > limits::SPELLINGS
                && provider.most_spellings(self.names) > limits::SPELLINGS
            {
                let cause = format!(
                    "more than the limit of {} URIs have the same path",
                    limits::SPELLINGS
                );
                return Err(Error::new(cause).under("uris"));
            }
            provider.parse_uris(self.names);
        }
        Ok(())
    }

    fn path_guard(&mut self, from: wire::PathGuard) -> Result<PathGuard, Error> {
        let mut path = PathGuard::default();
        path.uris = self.set(from.uris);
        path.read_guard = self.guard(from.read_guard)?;
        path.write_guard = self.guard(from.write_guard)?;
        Ok(path)
    }

    fn filter(&mut self, from: wire::Filter) -> Filter {
        let mut filter = Filter::default();
        filter.actions = self.set(from.actions);
        filter.categories = self.set(from.categories);
        filter.data = canonical(entries(from.data).map(|data| self.data(data)).collect());
        filter
    }

    fn data(&mut self, from: wire::Data) -> Data {
        let scheme = from.scheme.map(|scheme| scheme.0).unwrap_or_default();
        Data::new(self.optional(from.uri), self.optional(from.mime), scheme)
    }

    pub(super) fn intent(&mut self, from: wire::Intent) -> Result<(IntentId, Intent), Error> {
        let under = |error: Error| error.under("intent");
        let mut intent = Intent::new(from.kind.0, self.optional(from.target));
        intent.action = self.optional(from.action);
        intent.categories = self.set(from.categories);
        intent.data = from.data.map(|data| self.data(data)).unwrap_or_default();
        intent.access = from.access.map_or(intent.access, |access| access.0);
        intent.guard = self.guard(from.guard).map_err(under)?;
        intent.no_grant = self
            .flag(Feature::NoGrant, "no_grant", from.no_grant)
            .map_err(under)?;
        intent.prefix = self
            .flag(Feature::Prefixes, "prefix", from.prefix)
            .map_err(under)?;
        Ok((self.id(from.id), intent))
    }
}
