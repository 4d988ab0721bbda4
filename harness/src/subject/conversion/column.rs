//! Timing a library on a column: many numbers as one text, with commas between them.

use std::hint::black_box;
use std::time::Instant;

use lastbit_core::Float;

use super::Library;
use crate::job::{Case, Reply};
use crate::subject::{Timed, Timing};

/// Room for a number and its comma, and for lexical, which wants a whole buffer of its own free after the last.
const ROOM: usize = 26;
const SPARE: usize = lexical_core::BUFFER_SIZE;

#[derive(Default)]
pub struct Timer {
    /// What the last round made. Replies take far longer than the work, so they are given only for what is new.
    last: Vec<u8>,
}

impl Timer {
    pub fn forget(&mut self) {
        self.last = Vec::new();
    }

    pub fn time<F: Float>(&mut self, library: &mut impl Library, cases: &[Case]) -> Timing {
        let (mut text, mut values) = (String::new(), Vec::new());
        for case in cases {
            match case {
                Case::Parse { text: own, .. } => text.extend([own, ","]),
                Case::Print { bits, .. } => values.push(F::from_pattern(*bits)),
                _ => return Timing::Declined,
            }
        }
        let timed =
            if values.is_empty() { self.read::<F>(library, &text, cases.len()) } else { self.write(library, &values) };
        timed.filter(|timed| timed.replies.is_empty() || timed.replies.len() == cases.len()).map_or_else(
            || Timing::Failed(Reply::Nonsense("it fails on a column of numbers that it takes one by one".into())),
            Timing::Done,
        )
    }

    fn read<F: Float>(&mut self, library: &mut impl Library, text: &str, count: usize) -> Option<Timed> {
        // Filled with other than zeros, the memory is mapped before the clock starts.
        let mut values = vec![F::from_pattern(1); count];
        let start = Instant::now();
        library.read_column(black_box(text), black_box(&mut values))?;
        let elapsed = start.elapsed();
        let is_new = self.is_new(values.iter().flat_map(|value| value.to_pattern().to_le_bytes()).collect());
        Some(Timed {
            elapsed,
            replies: values.iter().take_while(|_| is_new).map(|value| Reply::Bits(value.to_pattern())).collect(),
        })
    }

    fn write<F: Float>(&mut self, library: &mut impl Library, values: &[F]) -> Option<Timed> {
        let mut out = vec![b' '; ROOM * values.len() + SPARE];
        let start = Instant::now();
        let length = library.write_column(black_box(&mut out), black_box(values))?;
        let elapsed = start.elapsed();
        out.truncate(length);
        let is_new = self.is_new(out);
        let texts = self.last.split(|&byte| byte == b',').take_while(|_| is_new);
        Some(Timed { elapsed, replies: texts.map(|text| Reply::Text(String::from_utf8_lossy(text).into())).collect() })
    }

    fn is_new(&mut self, made: Vec<u8>) -> bool {
        std::mem::replace(&mut self.last, made) != self.last
    }
}
