//! lastbit's own fuzz targets by name, and their inputs as lines of a case file.

use std::fmt::Write;

use strum::{EnumString, IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Target {
    Scale,
    Parse,
    Shortest,
    Digits,
    Interval,
    Ball,
    Expression,
    Fpcore,
    Files,
    Hex,
    Call,
    Exact,
    Infix,
    Columns,
}

impl Target {
    /// Those that examine numerics which no case shows well.
    pub const INNER: [Target; 4] = [Target::Scale, Target::Interval, Target::Ball, Target::Columns];

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The line that [`read_input`] reads.
    pub fn line(self, input: &[u8]) -> String {
        input.iter().fold(format!("fuzz {} ", self.name()), |mut line, byte| {
            _ = write!(line, "{byte:02x}");
            line
        })
    }
}

/// Reads a case file's `fuzz TARGET HEX` line.
pub fn read_input(line: &str) -> Option<(Target, Vec<u8>)> {
    let mut words = line.strip_prefix("fuzz ")?.split_whitespace();
    let (target, hex) = (words.next()?.parse().ok()?, words.next().unwrap_or_default());
    let bytes = (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok());
    Some((target, bytes.collect::<Option<_>>()?)).filter(|_| words.next().is_none())
}
