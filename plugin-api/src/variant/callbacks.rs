//! How a plugin reaches a project's levels and variants.

use anyhow::Result;
use tenon_plugin_protocol::{Argument, Hook, Reply, Request};

use super::{Dsl, Selector, Variant, VariantBuilder, VariantIdentity};
use crate::boundary::{request, unexpected};
use crate::project::Project;

impl Project {
    /// Its build types and flavors.
    pub fn dsl(&self) -> Dsl {
        Dsl(self.id())
    }

    /// Its variants that are on, to read from. Ask in a provider's closure or a task's lazy
    /// configuration, where any project may be asked.
    pub fn variants(&self) -> Result<Vec<Variant>> {
        let variant = |info| Variant(VariantIdentity::new(info, self.clone()));
        match request(Request::Variants { project: self.id() })? {
            Reply::Variants(all) => Ok(all.into_iter().map(variant).collect()),
            other => Err(unexpected(other)),
        }
    }

    /// Calls back for the last changes to extensions, build types and flavors before they are locked.
    pub fn finalize_dsl(
        &self,
        call: impl Fn(Dsl) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.on(Hook::FinalizeDsl, move |project, _| call(project.dsl()))
    }

    /// Calls back for each variant, while it can still be turned off.
    pub fn before_variants(
        &self,
        call: impl Fn(&VariantBuilder) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.before_variants_matching(Selector::all(), call)
    }

    /// As [`before_variants`](Self::before_variants), for some variants.
    pub fn before_variants_matching(
        &self,
        selector: Selector,
        call: impl Fn(&VariantBuilder) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.on_variant(Hook::BeforeVariants(selector.0), move |variant| {
            call(&VariantBuilder(variant))
        })
    }

    /// Calls back for each variant that the build needs, to register its tasks and wire its artifacts.
    pub fn on_variants(
        &self,
        call: impl Fn(&Variant) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.on_variants_matching(Selector::all(), call)
    }

    /// As [`on_variants`](Self::on_variants), for some variants.
    pub fn on_variants_matching(
        &self,
        selector: Selector,
        call: impl Fn(&Variant) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.on_variant(Hook::OnVariants(selector.0), move |variant| {
            call(&Variant(variant))
        })
    }

    fn on_variant(
        &self,
        hook: Hook,
        call: impl Fn(VariantIdentity) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.on(hook, move |project, argument| match argument {
            Argument::Variant(info) => call(VariantIdentity::new(info, project.clone())),
            other => Err(unexpected(other)),
        })
    }
}
