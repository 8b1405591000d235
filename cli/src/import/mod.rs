//! `permfuzz import`: APKs and manifests as an `android6` scenario.
//!
//! This module reads files, and `permfuzz-import` gives them their meaning.

mod apk;
mod binary_xml;
mod chunk;
mod resources;
mod signature;

use std::collections::HashMap;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use permfuzz_import::{Document, Importer, limits};
use permfuzz_model::{AppId, CmpId, Scenario};

use self::resources::Resources;
use crate::output;

/// Bytes in an APK that comes through a pipe, and so must be held in memory.
const PIPED_APK_BYTES: usize = 256 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "APKs and manifests")]
pub struct Options {
    /// The package of a manifest that names none; repeat it for each such manifest, in order
    #[arg(long = "package", value_name = "NAME", value_parser = name)]
    packages: Vec<String>,
    /// The minimum SDK level of source manifests that give none
    #[arg(long, value_name = "N")]
    min_sdk: Option<u32>,
    /// The target SDK level of source manifests that give none [default: 23]
    #[arg(long, value_name = "N")]
    target_sdk: Option<u32>,
    /// One certificate for all the files without a signature [default: one for each]
    #[arg(long, value_name = "NAME", value_parser = name)]
    cert: Option<String>,
    /// The value of the placeholder ${NAME}; may be repeated
    #[arg(long = "placeholder", value_name = "NAME=VALUE", value_parser = assignment)]
    placeholders: Vec<(String, String)>,
    /// The value of a resource, such as string/authority=org.example.files; may be repeated
    #[arg(long = "resource", value_name = "NAME=VALUE", value_parser = assignment)]
    resources: Vec<(String, String)>,
}

fn name(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" => Err("the name is empty"),
        name => Ok(name.to_owned()),
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name(key.trim_start_matches('@'))?, value.to_owned()))
}

pub struct Imported {
    pub scenario: Scenario,
    pub origins: Vec<Origin>,
}

/// Where an app came from.
pub struct Origin {
    pub app: AppId,
    pub file: PathBuf,
    /// The line of each component, for source manifests only.
    pub lines: HashMap<CmpId, u32>,
}

/// What a file holds.
struct Contents {
    document: Document,
    /// The name of the certificate that it is signed with.
    cert: Option<String>,
    warnings: Vec<String>,
}

/// Installs the files in order. Warnings go to standard error.
pub fn load(files: &[PathBuf], options: &Options) -> anyhow::Result<Imported> {
    let mut settings = permfuzz_import::Options::default();
    settings.min_sdk = options.min_sdk;
    settings.target_sdk = options.target_sdk;
    settings.placeholders = options.placeholders.iter().cloned().collect();
    settings.resources = options.resources.iter().cloned().collect();

    let mut packages = options.packages.iter();
    let mut importer = Importer::new();
    let mut origins: Vec<Origin> = Vec::new();
    for file in files {
        let shown = || file.display().to_string();
        let contents = read(file).with_context(shown)?;
        settings.package = match contents.document.package() {
            Some(_) => None,
            None => packages.next().cloned(),
        };
        settings.cert = contents.cert.or_else(|| options.cert.clone());
        let app = importer.install(&contents.document, &settings);
        let app = app.with_context(shown)?;
        for warning in contents.warnings.iter().chain(&app.warnings) {
            output::warn(format_args!("{}: {warning}", file.display()));
        }
        origins.push(Origin {
            app: app.id,
            file: file.clone(),
            lines: app.lines,
        });
    }
    for package in packages {
        output::warn(format_args!(
            "--package {package} is not used: no manifest is left that lacks a package"
        ));
    }
    Ok(Imported {
        scenario: importer.finish(),
        origins,
    })
}

/// Tells the kind of file by its first bytes.
fn read(path: &Path) -> anyhow::Result<Contents> {
    ensure!(!path.is_dir(), "is a folder, not an APK or a manifest");
    let mut file = File::open(path)?;
    let mut bytes: Vec<u8> = Vec::new();
    let mut head = (&mut file).take(limits::MANIFEST_BYTES as u64 + 1);
    head.read_to_end(&mut bytes)?;
    if bytes.starts_with(b"PK") {
        if file.metadata()?.is_file() {
            return apk::read(file);
        }
        file.take(PIPED_APK_BYTES as u64).read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() <= PIPED_APK_BYTES,
            "larger than the limit of {} MiB for an APK from a pipe; save it to a file",
            PIPED_APK_BYTES >> 20
        );
        return apk::read(Cursor::new(bytes));
    }
    Ok(Contents {
        document: manifest(&bytes, &Resources::default())?,
        cert: None,
        warnings: Vec::new(),
    })
}

fn manifest(bytes: &[u8], resources: &Resources<'_>) -> anyhow::Result<Document> {
    if binary_xml::is_binary(bytes) {
        binary_xml::read(bytes, resources)
    } else {
        Ok(Document::from_source(bytes)?)
    }
}
