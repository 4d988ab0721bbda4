//! Conversion libraries that run in this process. Each says how to parse and print, and gets the same timing loops,
//! compiled for it alone.

#[cfg(feature = "cli")]
pub mod charconv;
mod column;
#[cfg(feature = "cli")]
pub mod dragonbox;
#[cfg(feature = "cli")]
pub mod fast_float2;
pub mod lastbit;
pub mod lexical;
pub mod mpfr;
pub mod ryu;
pub mod standard;
#[cfg(feature = "cli")]
pub mod zmij;

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use lastbit_core::Float;

use super::closure::guarded;
use super::{BuiltIn, Identity, Subject, Timed, Timing};
use crate::format::with_type;
use crate::job::{Case, Reply, Style};

/// Those that the fuzz targets try.
pub const FUZZED_CONVERTERS: [BuiltIn; 5] =
    [lastbit::SUBJECT, ryu::SUBJECT, lexical::SUBJECT, standard::SUBJECT, mpfr::SUBJECT];

pub enum Parsed {
    Bits(u64),
    Refused,
    Unsupported,
}

impl Parsed {
    #[inline(always)]
    fn of<F: Float, E>(result: Result<F, E>) -> Self {
        result.map_or(Parsed::Refused, |value| Parsed::Bits(value.to_pattern()))
    }
}

pub trait Library: Default + Send + 'static {
    #[inline(always)]
    fn parse<F: Float>(&mut self, _text: &str) -> Parsed {
        Parsed::Unsupported
    }

    /// The text of a float, unless the library does not print it so.
    #[inline(always)]
    fn print<F: Float>(&mut self, _bits: u64, _style: Style) -> Option<&[u8]> {
        None
    }

    /// The number that a text begins with, and its length. Without a way of its own, a library is given what precedes a comma.
    #[inline(always)]
    fn parse_partial<F: Float>(&mut self, text: &str) -> Option<(u64, usize)> {
        let length = memchr::memchr(b',', text.as_bytes()).unwrap_or(text.len());
        if let Parsed::Bits(bits) = self.parse::<F>(&text[..length]) { Some((bits, length)) } else { None }
    }

    /// Puts the shortest text of a float at the start of `out`, and returns its length.
    #[inline(always)]
    fn append<F: Float>(&mut self, out: &mut [u8], bits: u64) -> Option<usize> {
        let text = self.print::<F>(bits, Style::Shortest)?;
        out[..text.len()].copy_from_slice(text);
        Some(text.len())
    }

    /// Fills `values` from a text that has a comma after each number.
    #[inline(never)]
    fn read_column<F: Float>(&mut self, mut text: &str, values: &mut [F]) -> Option<()> {
        for value in values {
            let (bits, length) = self.parse_partial::<F>(text)?;
            (*value, text) = (F::from_pattern(bits), text[length..].strip_prefix(',')?);
        }
        Some(())
    }

    /// Returns the length of the text.
    #[inline(never)]
    fn write_column<F: Float>(&mut self, out: &mut [u8], values: &[F]) -> Option<usize> {
        let mut end = 0;
        for value in values {
            end += self.append::<F>(&mut out[end..], value.to_pattern())? + 1;
            out[end - 1] = b',';
        }
        end.checked_sub(1)
    }

    /// The reply to a job that has no timing loop of its own.
    #[inline(always)]
    fn other<F: Float>(&mut self, _case: &Case) -> Reply {
        Reply::unsupported()
    }
}

/// Defines the subject for a crate with the interface of `ryu::Buffer`.
macro_rules! shortest_only {
    ($crate_name:ident, $version:literal, $($format:ident $type:ty),+) => {
        use lastbit_core::{Float, Format};

        use crate::job::{Job, Style};
        use crate::subject::{BuiltIn, Origin, Start};

        #[derive(Default)]
        struct Printer(::$crate_name::Buffer);

        pub const SUBJECT: BuiltIn = BuiltIn {
            name: stringify!($crate_name),
            origin: Origin::Peer,
            jobs: &[Job::Shortest],
            start: Start::Linked(|identity| super::InProcess::<Printer>::boxed(identity.at($version))),
        };

        impl super::Library for Printer {
            #[inline(always)]
            fn print<F: Float>(&mut self, bits: u64, style: Style) -> Option<&[u8]> {
                match (style, F::FORMAT) {
                    $((Style::Shortest, Format::$format) => Some(self.0.format(<$type>::from_pattern(bits)).as_bytes()),)+
                    _ => None,
                }
            }
        }
    };
}
use shortest_only;

pub struct InProcess<L> {
    identity: Identity,
    library: L,
    columns: column::Timer,
}

impl<L: Library> InProcess<L> {
    fn boxed(identity: Identity) -> Box<dyn Subject> {
        Box::new(Self { identity, library: L::default(), columns: column::Timer::default() })
    }

    fn reply<F: Float>(&mut self, case: &Case) -> Reply {
        match *case {
            Case::Parse { ref text, .. } => match self.library.parse::<F>(text) {
                Parsed::Bits(bits) => Reply::Bits(bits),
                Parsed::Refused => Reply::Error("not a number".into()),
                Parsed::Unsupported => Reply::unsupported(),
            },
            Case::Print { bits, style, .. } => {
                let text = self.library.print::<F>(bits, style);
                text.map_or(Reply::unsupported(), |text| Reply::Text(String::from_utf8_lossy(text).into()))
            }
            _ => self.library.other::<F>(case),
        }
    }

    fn time_as<F: Float>(&mut self, cases: &[Case]) -> Duration {
        let (mut joined, mut ends, mut patterns) = (String::new(), Vec::new(), Vec::new());
        for case in cases {
            match case {
                Case::Parse { text, .. } => {
                    ends.push((joined.len(), joined.len() + text.len()));
                    joined += text;
                }
                Case::Print { bits, .. } => patterns.push(*bits),
                _ => {}
            }
        }
        let library = &mut self.library;
        // Each arm's loop sees its style as a constant, as a caller's would.
        match cases[0] {
            Case::Print { style: Style::Shortest, .. } => {
                clock(&patterns, |bits| keep(library.print::<F>(bits, Style::Shortest)))
            }
            Case::Print { style: Style::Digits(n), .. } => {
                clock(&patterns, |bits| keep(library.print::<F>(bits, Style::Digits(n))))
            }
            Case::Print { style, .. } => clock(&patterns, |bits| keep(library.print::<F>(bits, style))),
            Case::Parse { .. } => {
                let texts: Vec<&str> = ends.into_iter().map(|(start, end)| &joined[start..end]).collect();
                clock(&texts, |text| {
                    keep(if let Parsed::Bits(bits) = library.parse::<F>(text) { Some(bits) } else { None })
                })
            }
            _ => clock(&cases.iter().collect::<Vec<_>>(), |case| keep(library.other::<F>(case))),
        }
    }
}

#[inline(always)]
fn keep<T>(result: T) {
    black_box(result);
}

#[inline(never)]
fn clock<T: Copy>(inputs: &[T], mut convert: impl FnMut(T)) -> Duration {
    let start = Instant::now();
    for &input in black_box(inputs) {
        convert(input);
    }
    start.elapsed()
}

impl<L: Library> Subject for InProcess<L> {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn answer(&mut self, cases: &[Case]) -> Result<Vec<Reply>> {
        self.columns.forget();
        let mut reply = |case: &Case| with_type!(case.format(), F => self.reply::<F>(case));
        Ok(cases.iter().map(|case| guarded(|| reply(case)).unwrap_or_else(|crash| crash)).collect())
    }

    fn time(&mut self, cases: &[Case]) -> Result<Timing> {
        let elapsed = cases.first().map(|first| with_type!(first.format(), F => self.time_as::<F>(cases)));
        Ok(elapsed.map_or(Timing::Declined, |elapsed| Timing::Done(Timed { elapsed, replies: Vec::new() })))
    }

    fn has_columns(&self) -> bool {
        true
    }

    fn time_column(&mut self, cases: &[Case]) -> Result<Timing> {
        let Some(first) = cases.first() else { return Ok(Timing::Declined) };
        Ok(guarded(|| with_type!(first.format(), F => self.columns.time::<F>(&mut self.library, cases)))
            .unwrap_or_else(Timing::Failed))
    }
}

/// A subject that does nothing, to show what the timing loop itself costs.
#[cfg(feature = "cli")]
pub fn empty_loop() -> Box<dyn Subject> {
    #[derive(Default)]
    struct Nothing;

    impl Library for Nothing {
        fn parse<F: Float>(&mut self, text: &str) -> Parsed {
            Parsed::Bits(text.len() as u64)
        }

        fn print<F: Float>(&mut self, bits: u64, _: Style) -> Option<&[u8]> {
            Some(&b"0"[..(bits & 1) as usize])
        }
    }

    InProcess::<Nothing>::boxed(Identity::of_user("empty loop", ""))
}
