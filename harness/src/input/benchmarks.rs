//! FPCore files as lists of benchmarks.

use lastbit_core::real::{self, Core, ReadError};
use serde::{Deserialize, Serialize};

use super::{Diagnostic, Source};

/// A core, and where it came from. One whose value is an array makes a benchmark for each element.
#[derive(Clone)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command uses all of it"))]
pub struct Benchmark {
    pub name: String,
    /// `file:line`.
    pub place: String,
    pub core: Core,
}

/// A core that could not be used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Skipped {
    pub name: String,
    pub place: String,
    pub reason: String,
}

/// The cores of some files.
#[derive(Default)]
pub struct Suite {
    pub benchmarks: Vec<Benchmark>,
    pub skipped: Vec<Skipped>,
    /// For the skipped cores that are malformed rather than unsupported.
    pub faults: Vec<Diagnostic>,
}

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command uses all of it"))]
impl Suite {
    pub fn read(sources: &[Source]) -> Self {
        let mut suite = Self::default();
        sources.iter().for_each(|source| suite.add(source));
        suite
    }

    pub fn cores(&self) -> impl Iterator<Item = &Core> {
        self.benchmarks.iter().map(|benchmark| &benchmark.core)
    }

    pub fn add(&mut self, source: &Source) {
        // A file may also hold one formula. A single word is more likely a mistake.
        let is_bare = !source.text.contains("FPCore") && source.text.trim().contains([' ', '(']);
        let formula = is_bare.then(|| source.text.parse::<Core>().ok()).flatten();
        let cores = formula.map_or_else(|| real::read(&source.text), |core| vec![Ok(core)]);
        if cores.is_empty() {
            let (name, place) = (source.name.clone(), source.place(0));
            self.skipped.push(Skipped { name, place, reason: "the file holds no core".into() });
        }
        for (index, core) in cores.into_iter().enumerate() {
            let name = |given: Option<&str>| match given {
                Some(name) => one_line(name),
                None => format!("{} #{}", source.name.rsplit('/').next().unwrap_or_default(), index + 1),
            };
            match core {
                Ok(core) => {
                    let (name, place) = (name(core.name()), source.place(core.offset()));
                    let Some(subscripts) = core.lengths().map(Core::subscripts) else {
                        let reason = "the length of its result depends on the point, so only `eval` takes it".into();
                        self.skipped.push(Skipped { name, place, reason });
                        continue;
                    };
                    let benchmark = |(core, at): (Core, String)| Benchmark {
                        name: format!("{name}{at}"),
                        place: place.clone(),
                        core,
                    };
                    self.benchmarks.extend(core.elements().zip(subscripts).map(benchmark));
                }
                Err(error) => {
                    let place = source.place(error.span().start);
                    self.skipped.push(Skipped { name: name(error.core_name()), place, reason: error.to_string() });
                    self.faults.extend((!error.is_unsupported()).then(|| source.read_error(&error)));
                }
            }
        }
    }
}

impl Source {
    pub fn read_error(&self, error: &ReadError) -> Diagnostic {
        self.error_at(error.span(), error.to_string()).with_hint(error.hint())
    }
}

/// A name may run over several lines, and must not carry control codes to a terminal or a figure.
fn one_line(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}
