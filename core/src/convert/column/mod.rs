//! Many floats as one text, with a separator between them.
//!
//! `avx2` works on four numbers at once, and leaves to the functions for one number whatever it is not sure of. The
//! portable path is those functions in a loop, so the two give the same bytes and the same floats.

#[cfg(target_arch = "x86_64")]
mod avx2;

use core::fmt;

use super::parse::parse_partial;
use super::print::print_shortest;
use crate::Float;

/// Why a column could not be read to its end. The values before the fault have been stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColumnError {
    index: usize,
    position: usize,
    is_full: bool,
}

impl ColumnError {
    /// How many values were read before the fault.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Where reading stopped, in bytes from the start of the text.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Whether there was no room for more values. Reading can then go on from [`position`](Self::position).
    pub fn is_full(&self) -> bool {
        self.is_full
    }
}

impl fmt::Display for ColumnError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fault = if self.is_full { "there is no room for" } else { "expected a number as" };
        write!(f, "{fault} value {}, at byte {}", self.index + 1, self.position)
    }
}

impl core::error::Error for ColumnError {}

/// Writes each value as [`print_shortest`] does, with `separator` between them, and returns the length of the text.
///
/// It gives `None` if `out` is too short, which 25 bytes for each value never are. Bytes after the text may be changed.
///
/// ```
/// let mut text = [0; 75];
/// let length = lastbit_core::write_column(&mut text, &[0.1, -2.0, 1e23], b',').unwrap();
/// assert_eq!(&text[..length], b"0.1,-2.0,1e23");
/// ```
pub fn write_column<F: Float>(out: &mut [u8], values: &[F], separator: u8) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    if let Some((_, most)) = values.split_last() {
        let (count, length) = avx2::write(out, most, separator);
        return Some(length + write_portably(&mut out[length..], &values[count..], separator)?);
    }
    write_portably(out, values, separator)
}

/// [`write_column`] as a processor without AVX2 does it.
pub fn write_portably<F: Float>(out: &mut [u8], values: &[F], separator: u8) -> Option<usize> {
    let Some((&last, most)) = values.split_last() else { return Some(0) };
    let length = write_each(out, most, separator)?;
    Some(length + print_shortest(&mut out[length..], last)?)
}

/// With a separator after each.
#[inline(never)]
fn write_each<F: Float>(out: &mut [u8], values: &[F], separator: u8) -> Option<usize> {
    values.iter().try_fold(0, |start, &value| {
        let end = start + print_shortest(out.get_mut(start..)?, value)?;
        *out.get_mut(end)? = separator;
        Some(end + 1)
    })
}

/// Reads numbers that have `separator` between them, and perhaps after the last, and returns how many there were.
///
/// Each is what [`parse`](crate::parse) accepts, so it has no spaces around it. Later members of `values` may be changed.
///
/// ```
/// let mut values = [0.0; 8];
/// assert_eq!(lastbit_core::read_column("0.1\n-2\n1e23\n", b'\n', &mut values), Ok(3));
/// assert_eq!(values[..3], [0.1, -2.0, 1e23]);
///
/// let error = lastbit_core::read_column("1,2.5kg,3", b',', &mut values).unwrap_err();
/// assert_eq!((error.index(), error.position()), (1, 5));
/// ```
///
/// # Errors
/// At the first thing that is not a number, or that `values` has no room for.
///
/// # Panics
/// If `separator` is a letter, a digit, a sign or a point.
pub fn read_column<F: Float>(text: impl AsRef<[u8]>, separator: u8, values: &mut [F]) -> Result<usize, ColumnError> {
    let mut reader = Reader::new(text.as_ref(), separator, values);
    #[cfg(target_arch = "x86_64")]
    avx2::read(&mut reader)?;
    reader.finish()
}

/// [`read_column`] as a processor without AVX2 does it.
pub fn read_portably<F: Float>(text: &[u8], separator: u8, values: &mut [F]) -> Result<usize, ColumnError> {
    Reader::new(text, separator, values).finish()
}

struct Reader<'a, F> {
    text: &'a [u8],
    separator: u8,
    values: &'a mut [F],
    /// The next value, and where its text starts.
    index: usize,
    position: usize,
}

impl<'a, F: Float> Reader<'a, F> {
    fn new(text: &'a [u8], separator: u8, values: &'a mut [F]) -> Self {
        let is_in_number = separator.is_ascii_alphanumeric() || b"+-.".contains(&separator);
        assert!(!is_in_number, "`{}` can be part of a number, so it cannot separate them", char::from(separator));
        Self { text, separator, values, index: 0, position: 0 }
    }

    /// Reads the numbers that start before `end`, one at a time.
    #[inline(never)]
    fn read_until(&mut self, end: usize) -> Result<(), ColumnError> {
        let Self { text, separator, mut index, mut position, .. } = *self;
        while position < end.min(text.len()) {
            let fault = |position, is_full| ColumnError { index, position, is_full };
            let place = self.values.get_mut(index).ok_or(fault(position, true))?;
            let (value, length) = parse_partial(&text[position..]).map_err(|_| fault(position, false))?;
            if text.get(position + length).is_some_and(|&next| next != separator) {
                return Err(fault(position + length, false));
            }
            (*place, index, position) = (value, index + 1, position + length + 1);
        }
        (self.index, self.position) = (index, position);
        Ok(())
    }

    fn finish(mut self) -> Result<usize, ColumnError> {
        self.read_until(usize::MAX).map(|()| self.index)
    }
}
