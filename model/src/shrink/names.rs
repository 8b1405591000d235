//! The edits to the texts of generated names. The ids stay, so nothing else in a scenario changes.

use std::sync::Arc;

use permfuzz_types::{Action, Feature, Names, Scenario};

use super::cursor::Cursor;

/// The names whose texts are not the plain ones: the kind and number of each, and both its texts.
fn odd<'a>(names: &'a Names, plain: &'a Names) -> Vec<((usize, usize), &'a str, &'a str)> {
    let kinds = names.texts().zip(plain.texts()).enumerate();
    let all = kinds.flat_map(|(kind, (ours, plain))| {
        let pairs = ours.zip(plain).enumerate();
        pairs.map(move |(index, (text, plain))| ((kind, index), text, plain))
    });
    all.filter(|(_, text, plain)| text != plain).collect()
}

/// `scenario` with each odd text as `rename` gives it, from that text's place among them, itself and
/// the plain one. None if nothing changes, or if URIs would then nest or reduce otherwise.
fn renamed(
    scenario: &Scenario,
    plain: &Names,
    rename: impl Fn(usize, &str, &str) -> String,
) -> Option<Scenario> {
    let odd = odd(&scenario.names, plain);
    odd.first()?;
    let names = scenario.names.renamed(|kind, index, text| {
        match odd.binary_search_by_key(&(kind, index), |name| name.0) {
            Ok(at) => rename(at, text, odd[at].2),
            Err(_) => text.to_owned(),
        }
    })?;
    let arriving = scenario.actions().filter_map(|action| match action {
        Action::Install(package) | Action::Update(package) => Some(&package.manifest),
        _ => None,
    });
    let present = scenario.device.state.present().map(|found| found.2);
    let components = present.chain(arriving).flat_map(|it| &it.components);
    let mut providers = components.filter_map(|c| c.provider.as_deref());
    let mut scratch = names.clone();
    let same = !scenario.device.rules.has(Feature::Authorities)
        || providers.all(|provider| {
            let mut parsed = provider.clone();
            parsed.parse_uris(&mut scratch);
            let is_content = |uri| names.text(uri).starts_with("content://");
            parsed == *provider && provider.uris.keys().all(is_content)
        });
    let mut platform = scenario.device.platform.clone();
    if scenario.device.rules.has(Feature::NameNormalisation) {
        platform.parse_uris(&mut scratch);
    }
    (same && platform == scenario.device.platform && names != *scenario.names).then(|| {
        let mut candidate = scenario.clone();
        candidate.names = Arc::new(names);
        candidate
    })
}

pub fn all_plain(scenario: &Scenario, plain: &Names) -> Option<Scenario> {
    renamed(scenario, plain, |_, _, plain| plain.to_owned())
}

/// Offers to make some of the odd names plain, and then to cut the same text out of all of them.
pub fn edit(scenario: &Scenario, plain: &Names, cursor: &mut Cursor) -> Option<Scenario> {
    let odd = odd(&scenario.names, plain);
    let mut kept: Vec<usize> = (0..odd.len()).collect();
    cursor.list(&mut kept);
    // A URI and its authority can only change together.
    let in_uri = |at: usize| odd[at].2.starts_with("content://") || odd[at].2.len() == 1;
    if (0..odd.len()).any(in_uri) && cursor.hit() {
        kept.retain(|&at| !in_uri(at));
    }
    if cursor.is_spent() {
        return renamed(scenario, plain, |at, text, plain| {
            if kept.contains(&at) { text } else { plain }.to_owned()
        });
    }
    let longest = odd.iter().map(|it| it.1).max_by_key(|text| text.len())?;
    let part = cursor.part(longest.chars().count())?;
    let cut: String = longest.chars().take(part.end).skip(part.start).collect();
    let shorter = |text: &str| text.replacen(&cut, "", 1);
    renamed(scenario, plain, |_, text, _| {
        let parts = |rest: &str| rest.split('/').map(shorter).collect::<Vec<_>>().join("/");
        let uri = text.strip_prefix("content://").map(parts);
        uri.map_or_else(|| shorter(text), |rest| format!("content://{rest}"))
    })
}
