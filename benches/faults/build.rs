//! Copies the monitor's source into this crate, with each fault of `catalog/` behind a switch.
//! So the monitor itself has no fault code, and the faults are in its real logic.

use std::error::Error;
use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use serde::Deserialize;

const MONITOR: &str = "../../model/monitor/src";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Catalog {
    /// The rule set, for a file that is not named after it.
    rules: Option<String>,
    /// The variant of `Kind`, if it is not `Rule`.
    kind: Option<String>,
    fault: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: String,
    about: String,
    /// Source text that occurs once, white space aside. The expression within `«…»` is replaced, or
    /// all of it where there are no such marks.
    find: Option<String>,
    /// What replaces it. `$0` stands for the original.
    plant: Option<String>,
    /// A second place, for a fault that needs one.
    and: Option<Site>,
    /// Or: a query whose answers are cached, and an action that fails to clear the cache.
    stale: Option<[String; 2]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Site {
    find: String,
    plant: String,
}

/// An entry, after the names of its variants of `Rules` and `Kind`.
type Listed = ([String; 2], Entry);

struct Patch<'a> {
    span: Range<usize>,
    fault: usize,
    plant: &'a str,
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=catalog");
    println!("cargo::rerun-if-changed={MONITOR}");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // The copy of a file that has since become a folder would clash with it.
    fs::remove_dir_all(&out)?;
    fs::create_dir(&out)?;
    let entries = read_catalog()?;
    let mut sources = Vec::new();
    read_sources(Path::new(""), &mut sources)?;

    let mut patches: Vec<Vec<Patch<'_>>> = sources.iter().map(|_| Vec::new()).collect();
    let mut table = String::new();
    for (fault, ([rules, kind], entry)) in entries.iter().enumerate() {
        let mut planted = true;
        let second = entry.and.as_ref().map(|site| (&site.find, &site.plant));
        for (find, plant) in entry
            .find
            .as_ref()
            .zip(entry.plant.as_ref())
            .into_iter()
            .chain(second)
        {
            let found = sources.iter().enumerate().flat_map(|(file, (_, text))| {
                spans(text, find).into_iter().map(move |span| (file, span))
            });
            // A fault whose code has been edited away is reported by a test, and breaks no build.
            match &found.collect::<Vec<_>>()[..] {
                [(file, span)] => patches[*file].push(Patch {
                    span: span.clone(),
                    fault,
                    plant,
                }),
                _ => planted = false,
            }
        }
        let Entry {
            name, about, stale, ..
        } = entry;
        writeln!(
            table,
            "Fault {{ name: {name:?}, about: {about:?}, rules: Rules::{rules}, stale: {stale:?}, planted: {planted}, \
             kind: Kind::{kind}, held_out: false, wrapper: None }},"
        )?;
    }
    fs::write(out.join("catalog.rs"), format!("&[{table}]"))?;

    for ((path, text), mut patches) in sources.into_iter().zip(patches) {
        patches.sort_by_key(|patch| (patch.span.start, usize::MAX - patch.span.end));
        let text = apply(&text, 0..text.len(), &patches).replace("crate::", "crate::copy::");
        fs::create_dir_all(out.join(&path).with_file_name(""))?;
        fs::write(out.join(&path), text)?;
    }
    Ok(())
}

/// The entries of every file in `catalog/`.
fn read_catalog() -> Result<Vec<Listed>, Box<dyn Error>> {
    let files = fs::read_dir("catalog")?.map(|entry| Ok(entry?.path()));
    let mut files = files.collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    files.sort();
    let mut entries = Vec::new();
    for path in files {
        let catalog: Catalog = toml::from_str(&fs::read_to_string(&path)?)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut rules = catalog.rules.unwrap_or_else(|| stem.into_owned());
        if let Some(initial) = rules.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        let variants = [rules, catalog.kind.unwrap_or_else(|| "Rule".into())];
        entries.extend((catalog.fault.into_iter()).map(|entry| (variants.clone(), entry)));
    }
    Ok(entries)
}

/// Each file without its comment lines.
fn read_sources(folder: &Path, sources: &mut Vec<(PathBuf, String)>) -> std::io::Result<()> {
    for entry in fs::read_dir(Path::new(MONITOR).join(folder))? {
        let entry = entry?;
        let path = folder.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            read_sources(&path, sources)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(entry.path())?;
            sources.push((
                path,
                text.split_inclusive('\n')
                    .filter(|line| !line.trim_start().starts_with("//"))
                    .collect(),
            ));
        }
    }
    Ok(())
}

/// Where the marked part of `find` is, for each occurrence in `text`.
fn spans(text: &str, find: &str) -> Vec<Range<usize>> {
    let dense = |text: &str| text.split_whitespace().collect::<String>();
    let (before, rest) = find.split_once('«').unwrap_or(("", find));
    let (target, after) = rest.split_once('»').unwrap_or((rest, ""));
    let (before, target) = (dense(before), dense(target));
    let offsets: Vec<usize> = text
        .char_indices()
        .filter(|(_, c)| !c.is_whitespace())
        .flat_map(|(at, c)| at..at + c.len_utf8())
        .collect();
    let starts: Vec<usize> = dense(text)
        .match_indices(&format!("{before}{target}{}", dense(after)))
        .map(|(at, _)| at + before.len())
        .collect();
    starts
        .into_iter()
        .map(|start| offsets[start]..offsets[start + target.len() - 1] + 1)
        .collect()
}

/// `text[span]` with the patches, which are sorted and may lie within each other.
fn apply(text: &str, span: Range<usize>, mut patches: &[Patch<'_>]) -> String {
    let (mut out, mut at) = (String::new(), span.start);
    while let [patch, rest @ ..] = patches {
        let inner;
        (inner, patches) = rest.split_at(
            rest.iter()
                .take_while(|other| other.span.end <= patch.span.end)
                .count(),
        );
        let plant = patch
            .plant
            .replace("$0", &text[patch.span.clone()])
            .replace("memo::", "crate::memo::");
        let original = apply(text, patch.span.clone(), inner);
        out += &text[at..patch.span.start];
        _ = write!(
            out,
            "(if crate::memo::planted({}) {{ {plant} }} else {{ {original} }})",
            patch.fault
        );
        at = patch.span.end;
    }
    out + &text[at..span.end]
}
