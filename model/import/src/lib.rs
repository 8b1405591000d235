//! Android manifests as `android6` scenarios, as `docs/import.md` describes.
//!
//! Source XML and compiled XML both become a [`Document`]. `convert` turns that into a package,
//! and the [`Importer`] installs packages on the API 23 [`platform`] by running the monitor.

mod convert;
mod error;
mod importer;
pub mod limits;
mod pattern;
mod platform;
mod protection;
mod source;
mod tree;
mod warnings;

use std::collections::BTreeMap;

pub use error::Error;
pub use importer::{App, Importer};
use permfuzz_types::Scenario;
pub use platform::platform;
pub use tree::{ANDROID_NAMESPACE, Document, Element, Namespace, Value};

/// What a manifest may leave to its build.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The package, if the manifest names none.
    pub package: Option<String>,
    /// The minimum SDK level, if a source manifest gives none.
    pub min_sdk: Option<u32>,
    /// The target SDK level, if a source manifest gives none.
    pub target_sdk: Option<u32>,
    /// The name of the app's certificate. By default it has one of its own.
    pub cert: Option<String>,
    /// The value of each `${name}`.
    pub placeholders: BTreeMap<String, String>,
    /// The value of each `@type/name`, under `type/name`.
    pub resources: BTreeMap<String, String>,
}

/// The scenario that has one source manifest installed, and the warnings about it.
///
/// Any bytes get an answer, and a scenario that is returned can be written, read and replayed.
pub fn scenario_from_source(
    bytes: &[u8],
    options: &Options,
) -> Result<(Scenario, Vec<String>), Error> {
    let mut importer = Importer::new();
    let app = importer.install(&Document::from_source(bytes)?, options)?;
    Ok((importer.finish(), app.warnings))
}
