//! Numbers as people write them: one for an argument, or a file of them.

use std::path::Path;

use anyhow::{Result, ensure};
use lastbit_core::Format;
use lastbit_core::real::audit::number;

use super::Source;
use crate::oracle::{self, Decimal};

/// The float nearest to a decimal, a hexadecimal float or a fraction. The error completes "`text` …".
pub fn argument_value(text: &str, format: Format) -> Result<f64, String> {
    let text = text.trim().replace('−', "-");
    let bits = match format {
        Format::F64 => lastbit_core::parse(&text).map(f64::to_bits).ok(),
        _ => Decimal::read(&text).map(|decimal| oracle::parse(format, &decimal)),
    };
    let is_exotic = text.contains(['x', 'X', '/']);
    let bits = match (bits, number(&text).filter(|_| is_exotic)) {
        (Some(bits), _) => bits,
        (None, Some(exact)) => oracle::round(format, &exact.map_err(|cause| format!("is not usable: {cause}"))?),
        (None, None) => return Err("is not a number".into()),
    };
    match format.to_f64(bits) {
        value if value.is_finite() => Ok(value),
        _ if text.contains(|c: char| c.is_ascii_digit()) => Err(format!("is too large for {format}")),
        _ => Err("is not a real number".into()),
    }
}

/// A file of decimal numbers, one on each line.
pub struct NumberList {
    /// The file's stem.
    pub name: String,
    pub texts: Vec<String>,
}

impl NumberList {
    pub fn read(source: &Source) -> Result<Self> {
        let mut texts = Vec::new();
        for line in source.lines() {
            let line = line.split('#').next().unwrap_or(line).trim_end();
            let unquoted = line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(line);
            let text = unquoted.trim().replace('−', "-");
            if Decimal::read(&text).is_none() && oracle::special(&text).is_none() {
                let hint = text.contains(',').then_some("write one number on each line, with a decimal point");
                return Err(source.error(line, "expected a decimal number").with_hint(hint).into());
            }
            texts.push(text);
        }
        ensure!(!texts.is_empty(), "{}: the file holds no number", source.place(0));
        let name =
            Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
        Ok(Self { name, texts })
    }
}
