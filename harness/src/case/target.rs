//! lastbit's own fuzz targets by name, and their inputs as lines of a case file.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

impl Target {
    pub const ALL: [Target; 9] = [
        Target::Scale,
        Target::Parse,
        Target::Shortest,
        Target::Digits,
        Target::Interval,
        Target::Ball,
        Target::Expression,
        Target::Fpcore,
        Target::Files,
    ];

    /// Those that examine numerics which no case shows well.
    pub const INNER: [Target; 3] = [Target::Scale, Target::Interval, Target::Ball];

    pub const fn name(self) -> &'static str {
        match self {
            Target::Scale => "scale",
            Target::Parse => "parse",
            Target::Shortest => "shortest",
            Target::Digits => "digits",
            Target::Interval => "interval",
            Target::Ball => "ball",
            Target::Expression => "expression",
            Target::Fpcore => "fpcore",
            Target::Files => "files",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|target| target.name() == name)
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
    let (target, hex) = (Target::named(words.next()?)?, words.next().unwrap_or_default());
    let bytes = (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok());
    Some((target, bytes.collect::<Option<_>>()?)).filter(|_| words.next().is_none())
}
