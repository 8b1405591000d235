//! Manifests, components and intents.

use std::sync::Arc;

use permfuzz_types::{
    Component, ComponentKind, Data, Filter, Intent, IntentId, Manifest, PathGuard, Provider, Rules,
};

use super::{Reader, canonical, entries, pairs};
use crate::{Error, limits, wire};

impl Reader<'_> {
    pub(super) fn manifest(&mut self, from: wire::Manifest) -> Result<Arc<Manifest>, Error> {
        let under = |error: Error| error.under("manifest");
        let mut manifest = Manifest::default();
        manifest.components = self
            .each("components", from.components, Self::component)
            .map_err(under)?;
        let providers = manifest
            .components
            .iter()
            .filter_map(|c| c.provider.as_ref());
        if providers
            .map(|p| p.uris.len() + p.authorities.len())
            .sum::<usize>()
            > limits::MANIFEST_URIS
        {
            let cause = format!(
                "more than the limit of {} URIs and authorities",
                limits::MANIFEST_URIS
            );
            return Err(under(Error::new(cause)));
        }
        manifest.min_sdk = from.min_sdk;
        manifest.target_sdk = from.target_sdk;
        manifest.uses = self.set(from.uses);
        manifest.defines = self
            .each("defines", from.defines, Self::permission)
            .map_err(under)?;
        manifest.defines.sort();
        manifest.guard = self.guard(from.guard);
        // The copy has no spare capacity, which nearly halves the memory that a large device spans.
        Ok(Arc::new(manifest.clone()))
    }

    /// Takes the fields that the kind has; one that is left is an error.
    fn component(&mut self, mut from: wire::Component) -> Result<Component, Error> {
        self.android6_only(&[
            ("alias_of", from.alias_of.is_some()),
            ("authorities", from.authorities.is_some()),
            ("path_guards", from.path_guards.is_some()),
        ])?;
        let kind = from.kind.0;
        let mut component = Component::new(self.names.intern(&from.name.0), kind);
        component.exported = from.exported.take();
        component.guard = self.guard(from.guard.take());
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
        provider.read_guard = self.guard(from.read_guard.take());
        provider.write_guard = self.guard(from.write_guard.take());
        provider.grant_all = from.grant_all.take().unwrap_or_default();
        provider.grant_uris = self.set(from.grant_uris.take());
        provider.authorities = self.set(from.authorities.take());
        let path_guards = entries(from.path_guards.take()).map(|from| {
            let mut path = PathGuard::default();
            path.uris = self.set(from.uris);
            path.read_guard = self.guard(from.read_guard);
            path.write_guard = self.guard(from.write_guard);
            path
        });
        provider.path_guards = canonical(path_guards.collect());
        if self.rules != Rules::Certified {
            provider.parse_uris(self.names);
        }
        Ok(())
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
        self.android6_only(&[("no_grant", from.no_grant.is_some())])
            .map_err(|e| e.under("intent"))?;
        let mut intent = Intent::new(from.kind.0, self.optional(from.target));
        intent.action = self.optional(from.action);
        intent.categories = self.set(from.categories);
        intent.data = from.data.map(|data| self.data(data)).unwrap_or_default();
        intent.access = from.access.map_or(intent.access, |access| access.0);
        intent.guard = self.guard(from.guard);
        intent.no_grant = from.no_grant.unwrap_or_default();
        Ok((self.id(from.id), intent))
    }
}
