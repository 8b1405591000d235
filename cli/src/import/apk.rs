//! APKs: zip archives, of which only the manifest, the resource table and the signature are read.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, anyhow, bail, ensure};
use permfuzz_import::limits;
use zip::ZipArchive;
use zip::read::{ArchiveOffset, Config};

use super::resources::Resources;
use super::{Contents, manifest, signature};

const MANIFEST: &str = "AndroidManifest.xml";
const RESOURCES: &str = "resources.arsc";
const RESOURCES_BYTES: usize = 128 << 20;
/// Bytes read in finding and listing the entries.
const DIRECTORY_BYTES: usize = 32 << 20;
/// Bytes in a signature file of scheme v1.
const SIGNATURE_BYTES: usize = 1 << 20;
pub const SIGNERS: usize = 16;

pub fn read(file: impl Read + Seek) -> anyhow::Result<Contents> {
    let allowance = Cell::new(DIRECTORY_BYTES);
    let file = Metered {
        file,
        allowance: &allowance,
    };
    // Were the offset searched for, a truncated APK could pass for an archive stored inside it.
    let config = Config {
        archive_offset: ArchiveOffset::Known(0),
    };
    let mut archive = ZipArchive::with_config(config, file).map_err(|error| {
        anyhow!("the APK is cut short or damaged: no zip directory is found at its end ({error})")
    })?;
    allowance.set(2 * RESOURCES_BYTES);

    let Some(bytes) = entry(&mut archive, MANIFEST, limits::MANIFEST_BYTES)? else {
        bail!(
            "not an APK: the archive has no {MANIFEST}{}",
            hint(&archive)
        );
    };
    let mut warnings: Vec<String> = Vec::new();
    let table = entry(&mut archive, RESOURCES, RESOURCES_BYTES)?;
    let resources = table.as_deref().map(Resources::new).transpose();
    let resources = resources.unwrap_or_else(|error| {
        warnings.push(format!("{RESOURCES} is not used: {error}"));
        None
    });
    let document = manifest(&bytes, &resources.unwrap_or_default()).context(MANIFEST)?;

    // Android 6 knows scheme v1 alone, so that comes first.
    let mut fingerprints = v1_fingerprints(&mut archive)?;
    if fingerprints.is_empty() {
        let directory = archive.central_directory_start();
        fingerprints = signature::from_signing_block(&mut archive.into_inner(), directory)
            .context("the APK signing block")?;
    }
    fingerprints.sort();
    fingerprints.dedup();
    if fingerprints.is_empty() {
        let message =
            "the APK is not signed, so it gets a certificate of its own or that of --cert";
        warnings.push(message.to_owned());
    }
    Ok(Contents {
        document,
        // Android compares whole sets of signers.
        cert: (!fingerprints.is_empty()).then(|| fingerprints.join("+")),
        warnings,
    })
}

/// Unpacks an entry, but never beyond the size that it declares, nor that beyond `limit`.
fn entry(
    archive: &mut ZipArchive<impl Read + Seek>,
    name: &str,
    limit: usize,
) -> anyhow::Result<Option<Vec<u8>>> {
    let Some(index) = archive.index_for_name(name) else {
        return Ok(None);
    };
    let damaged = || format!("{name}: cannot be unpacked");
    let entry = archive.by_index(index).with_context(damaged)?;
    let size = entry.size();
    ensure!(
        size <= limit as u64,
        "{name}: unpacks to {size} bytes, more than the limit of {} MiB",
        limit >> 20
    );
    let mut bytes: Vec<u8> = Vec::new();
    let unpacked = entry.take(size + 1).read_to_end(&mut bytes);
    ensure!(
        bytes.len() as u64 <= size,
        "{name}: unpacks to more than the {size} bytes that it declares"
    );
    unpacked.with_context(damaged)?;
    Ok(Some(bytes))
}

fn v1_fingerprints(archive: &mut ZipArchive<impl Read + Seek>) -> anyhow::Result<Vec<String>> {
    let is_signature = |name: &str| {
        let (stem, extension) = name.rsplit_once('.')?;
        let placed = stem.strip_prefix("META-INF/")?;
        // A block signs the `.SF` file beside it, and without one it signs nothing.
        archive.index_for_name(&format!("{stem}.SF"))?;
        Some(!placed.contains('/') && matches!(extension, "RSA" | "DSA" | "EC"))
    };
    let names = archive.file_names().flatten();
    let names = names.filter(|name| is_signature(name) == Some(true));
    let names: Vec<String> = names.map(String::from).collect();
    ensure!(
        names.len() <= SIGNERS,
        "more than the limit of {SIGNERS} signers"
    );
    let fingerprint = |name: String| {
        let block = entry(archive, &name, SIGNATURE_BYTES)?.unwrap_or_default();
        signature::from_pkcs7(&block)
            .with_context(|| format!("{name}: damaged: no signer's certificate is found in it"))
    };
    names.into_iter().map(fingerprint).collect()
}

/// What to do with the archives that are often taken for APKs.
fn hint(archive: &ZipArchive<impl Read + Seek>) -> &'static str {
    if archive.index_for_name("BundleConfig.pb").is_some() {
        "; it is an app bundle, so build an APK from it with bundletool"
    } else if archive.file_names_raw().any(|name| name.ends_with(b".apk")) {
        "; it holds APKs, so unpack it and import the base APK"
    } else {
        ""
    }
}

/// A file that gives out only so many bytes, which bounds the zip reader's time and memory.
struct Metered<'a, R> {
    file: R,
    allowance: &'a Cell<usize>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.allowance.get() == 0 {
            return Err(io::Error::other("the limit on bytes read is reached"));
        }
        let len = self.file.read(buffer)?;
        self.allowance.set(self.allowance.get().saturating_sub(len));
        Ok(len)
    }
}

impl<R: Seek> Seek for Metered<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
