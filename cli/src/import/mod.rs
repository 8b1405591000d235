//! `permfuzz import`: APKs and manifests as an `android6` scenario.

use std::collections::HashMap;
use std::path::PathBuf;

use permfuzz_model::{AppId, CmpId, Scenario};

#[derive(clap::Args)]
pub struct Options {}

pub struct Imported {
    pub scenario: Scenario,
    pub origins: Vec<Origin>,
}

pub struct Origin {
    pub app: AppId,
    pub file: PathBuf,
    pub lines: HashMap<CmpId, u32>,
}

pub fn load(_files: &[PathBuf], _options: &Options) -> anyhow::Result<Imported> {
    anyhow::bail!("not built yet")
}
