//! Protection levels, from the words of a source manifest or the bits of a compiled one.

use permfuzz_types::{Flag, Flags, Level};

const LEVEL_MASK: u32 = 0xf;
const LEVELS: [(&str, u32); 5] = [
    ("normal", 0),
    ("dangerous", 1),
    ("signature", 2),
    ("signatureOrSystem", 3),
    ("internal", 4),
];
const FLAGS: [(Flag, u32); 7] = [
    (Flag::Privileged, 0x10),
    (Flag::Development, 0x20),
    (Flag::AppOp, 0x40),
    (Flag::Pre23, 0x80),
    (Flag::Installer, 0x100),
    (Flag::Verifier, 0x200),
    (Flag::Preinstalled, 0x400),
];
/// Stands for any word that came after Android 6.
const LATER: u32 = 1 << 31;

/// A `protectionLevel`, as its bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Protection(pub u32);

impl Protection {
    pub const NORMAL: Self = Self(0);
    pub const SIGNATURE: Self = Self(2);

    /// Reads `signature|privileged`. An unknown word is a later flag only beside a known level.
    pub fn from_words(text: &str) -> Option<Self> {
        let (mut bits, mut has_level) = (0, false);
        for word in text.split('|').map(str::trim).filter(|w| !w.is_empty()) {
            let word = if word == "system" { "privileged" } else { word };
            let level = LEVELS.iter().find(|(name, _)| *name == word);
            let flag = FLAGS.iter().find(|(flag, _)| flag.name() == word);
            has_level |= level.is_some();
            bits |= match (level, flag) {
                (Some((_, bits)), _) | (_, Some((_, bits))) => *bits,
                (None, None) => LATER,
            };
        }
        (has_level || bits & LATER == 0).then_some(Self(bits))
    }

    /// Later levels, such as `internal`, are no easier to get than `signature`.
    pub fn level(self) -> Level {
        match self.0 & LEVEL_MASK {
            0 => Level::Normal,
            1 => Level::Dangerous,
            3 => Level::SignatureOrSystem,
            _ => Level::Signature,
        }
    }

    pub fn flags(self) -> Flags {
        let set = FLAGS.iter().filter(|(_, bit)| self.0 & bit != 0);
        set.map(|&(flag, _)| flag).collect()
    }

    /// Whether it has a level or a flag that Android 6 does not know.
    pub fn is_later(self) -> bool {
        let known = FLAGS.iter().fold(3, |known, (_, bit)| known | bit);
        self.0 & !known != 0
    }
}
