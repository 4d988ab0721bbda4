//! What the fuzz targets do with their bytes. Each makes a case and gives it to the judge, or examines an inner part
//! that no case reaches alone. `check` feeds the same targets seeded bytes, and replays their findings.

mod call;
#[cfg(feature = "cli")]
pub mod campaign;
mod cases;
mod columns;
mod enclosure;
mod exact;
#[cfg(feature = "cli")]
mod foreign;
#[cfg(feature = "cli")]
mod fuzzer;
mod lanes;
mod readers;
mod scale;
#[cfg(feature = "cli")]
mod shrink;
mod stages;
#[cfg(feature = "cli")]
mod talk;
mod target;

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError, mpsc};
use std::time::Duration;
use std::{env, process, thread};

#[cfg(feature = "cli")]
pub use cases::subjects;
#[cfg(feature = "cli")]
pub use foreign::Foreign;
#[cfg(feature = "cli")]
pub use fuzzer::{Fuzzed, Fuzzer, MAX_INPUT};
use lastbit_core::Format;
use rand::Rng;
use rayon::prelude::*;
use sha2::{Digest, Sha256};
#[cfg(feature = "cli")]
pub use shrink::shrink;
#[cfg(feature = "cli")]
pub use talk::{Answered, LIMITS, Talk};
pub use target::{Target, read_input};

use crate::check::{Finding, Findings, Judgement, Review, hash};
use crate::host;
use crate::job::Kind;
use crate::job::dice::{Dice, stream};
use crate::job::{Job, Task};
use crate::subject::{BuiltIn, FAST, LASTBIT, TUNED, guarded};

/// Names a folder in which a fuzz target leaves its findings, instead of stopping at the first.
const FINDINGS_FOLDER: &str = "LASTBIT_FINDINGS";
/// Holds the number that `lastbit fuzz --ulps` was given.
pub const ULPS: &str = "LASTBIT_ULPS";
/// An input that takes longer than this has hung.
const TIMEOUT: Duration = Duration::from_secs(30);

/// What an inner part should have given, and what it gave.
struct Fault {
    kind: Kind,
    expected: String,
    got: String,
}

/// What came of comparing something with its right answer.
type Compared = Result<(), Fault>;

impl Target {
    /// The subject that answers for a fault of the target's own.
    pub fn subject(self) -> &'static BuiltIn {
        match self {
            Target::Interval => &TUNED,
            Target::Ball | Target::Call | Target::Exact => &FAST,
            _ => &LASTBIT,
        }
    }

    /// What one input shows. It counts as undecided if nothing was compared.
    pub fn examine(self, input: &[u8]) -> Review {
        let mut findings = Findings::default();
        let compared = guarded(|| match self {
            Target::Scale => scale::examine(&mut Dice::new(input)),
            Target::Interval => enclosure::examine_interval(&mut Dice::new(input)),
            Target::Ball => {
                // The same bytes serve both, so that an input which was stored for the scalar balls keeps its meaning.
                let compared =
                    [enclosure::examine_ball, enclosure::examine_lane].map(|examine| examine(&mut Dice::new(input)));
                compared.into_iter().flatten().reduce(Result::and)
            }
            Target::Exact => exact::examine(&mut Dice::new(input)),
            Target::Columns => columns::examine(input),
            Target::Fpcore => readers::examine_fpcore(input),
            Target::Infix => readers::examine_infix(input),
            Target::Files => readers::examine_file(input),
            Target::Parse | Target::Shortest | Target::Digits | Target::Expression | Target::Hex | Target::Call => {
                let case = cases::make(self.jobs(), input);
                let review = cases::examine(&case);
                let was_judged = review.scores.keys().any(|subject| review.total(subject).judged() > 0);
                findings = review.findings;
                let further = match self {
                    Target::Parse => readers::examine_grammar(input),
                    // Backwards, so that these choices do not repeat those that made the case.
                    Target::Expression => {
                        let in_lanes =
                            lanes::examine(&case, &mut Dice::new(&Vec::from_iter(input.iter().rev().copied())));
                        let compared = [in_lanes, stages::examine_balls(&case), stages::examine_simplified(&case)];
                        compared.into_iter().flatten().reduce(Result::and)
                    }
                    _ => call::examine(&case),
                };
                further.filter(Result::is_err).or(was_judged.then_some(Ok(())))
            }
        });
        let compared = compared.unwrap_or_else(|crash| {
            Some(Err(Fault { kind: Kind::Crash, expected: "no panic".into(), got: crash.describe(Format::F64) }))
        });
        let is_judged = compared.is_some();
        findings.extend(compared.and_then(Result::err).map(|fault| self.finding(input, fault)));
        self.review(input, is_judged, findings)
    }

    fn review(self, input: &[u8], is_judged: bool, findings: Findings) -> Review {
        let judgement = match findings.faults().find(|found| found.subject == self.subject().name) {
            Some(found) => Judgement::Wrong(found.fault()),
            None if is_judged => Judgement::Right,
            None => Judgement::Undecided,
        };
        let mut review = Review { findings, ..Review::default() };
        review.score(self.subject().name, Task::whole(Job::Fuzz)).add(hash(Sha256::new_with_prefix(input)), judgement);
        review
    }

    /// Examines an input that may hang.
    pub fn replay(self, input: &[u8]) -> Review {
        let (sender, receiver) = mpsc::channel();
        let copy = input.to_vec();
        thread::spawn(move || _ = sender.send(self.examine(&copy)));
        receiver.recv_timeout(TIMEOUT).unwrap_or_else(|_| {
            self.review(input, true, Findings::from_iter([self.stopped(input, Kind::Hang, "no end in time")]))
        })
    }

    /// Examines a seeded input for each index.
    pub fn search(self, seed: u64, round: usize, indices: Range<usize>) -> Review {
        let examine = |index: usize| {
            let mut input = [0; 256];
            stream(seed, &format!("{} {round} {index}", self.name())).fill_bytes(&mut input);
            self.examine(&input)
        };
        indices.into_par_iter().map(examine).reduce(Review::default, |mut all, more| {
            all.merge(&more);
            all
        })
    }

    /// The jobs of the cases that it makes.
    fn jobs(self) -> &'static [Job] {
        match self {
            Target::Parse => &[Job::Parse],
            Target::Shortest => &[Job::Shortest],
            Target::Digits => &[Job::Digits, Job::Places],
            Target::Expression => &[Job::Eval],
            Target::Hex => &[Job::Hex],
            Target::Call => &[Job::Call],
            _ => &[],
        }
    }

    fn stopped(self, input: &[u8], kind: Kind, how: &str) -> Finding {
        self.finding(input, Fault { kind, expected: "an answer".into(), got: how.into() })
    }

    fn finding(self, input: &[u8], Fault { kind, expected, got }: Fault) -> Finding {
        let case = self.line(input);
        let [expected, got] = [expected, got].map(|text| text.replace(char::is_control, " "));
        let complexity = 1 + input.iter().map(|&byte| 1 + u64::from(byte != 0)).sum::<u64>();
        Finding {
            count: 1,
            case,
            expected,
            got,
            complexity,
            ..Finding::new(self.subject().name, kind, Task::whole(Job::Fuzz))
        }
    }
}

/// The body of each of lastbit's own fuzz targets.
///
/// # Panics
/// On a finding that is not a peer's known deviation, unless `lastbit fuzz` has named a folder for it.
pub fn run_target(name: &str, input: &[u8]) {
    static SAVED: LazyLock<Mutex<HashSet<String>>> = LazyLock::new(Mutex::default);
    let findings = name.parse::<Target>().expect("a target's name").examine(input).findings;
    for finding in findings.open() {
        let Some(folder) = env::var_os(FINDINGS_FOLDER) else { panic!("{finding}") };
        let name = format!("{}-{}-{}-{}.json", finding.subject, finding.topic(), finding.kind, process::id());
        if SAVED.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone()) {
            // The fuzzer may be ended at any moment, and only whole files may be found.
            let json = serde_json::to_vec(finding).map_err(Into::into);
            let saved = json.and_then(|json| host::write_whole(&Path::new(&folder).join(name), &json, host::FILE));
            saved.unwrap_or_else(|error| panic!("{finding}\nand it could not be saved: {error}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use lastbit_core::real::Core;
    use strum::VariantArray;

    use super::*;
    use crate::input::{Cases, Source, read_points};
    use crate::job::{self, Limits};

    #[test]
    fn seeded_inputs_find_nothing_in_our_own_code() {
        // Random bytes are never a core or a file, so the next test has those two. `exact` has a test of its own.
        for target in Target::VARIANTS
            .iter()
            .copied()
            .filter(|target| !matches!(target, Target::Fpcore | Target::Files | Target::Exact))
        {
            let count = if Target::INNER.contains(&target) { 60_000 } else { 3_000 };
            let findings = target.search(1, 0, 0..count).findings;
            assert_eq!(findings.open().map(Finding::to_string).collect::<Vec<_>>(), [""; 0], "{}", target.name());
        }
    }

    /// A core, a case file or a table of points, with up to two bytes changed, dropped or doubled.
    fn damaged_text(dice: &mut Dice, sort: usize) -> Vec<u8> {
        let jobs: Vec<_> = job::definitions().filter(|job| sort != 0 || job.job() == Job::Eval).collect();
        let format = dice.pick(Format::ALL);
        let case =
            dice.pick(&jobs).generate(dice, format, Limits { longest: 40, points: 1, is_extended: true }).remove(0);
        let mut text = match sort {
            0 => case.core().unwrap().to_string(),
            1 => case.to_string(),
            _ => format!("x,y\n{:e},{}\n0.25,0x1p-3\n", dice.word() as f64, dice.range(-999..=999)),
        }
        .into_bytes();
        for _ in 0..dice.below(3) {
            let at = dice.below(text.len());
            match dice.below(3) {
                0 => text[at] = dice.pick(b"()[]\",;:-.09ex \n\xFF"),
                1 => drop(text.remove(at)),
                _ => text.insert(at, text[at]),
            }
        }
        text
    }

    #[test]
    fn texts_that_are_well_formed_or_nearly_so_find_nothing_in_the_readers() {
        const COUNT: usize = 3_000;
        let (mut random, sum) = (stream(1, "readers"), "(+ x y)".parse().unwrap());
        for (sort, target) in [Target::Fpcore, Target::Files, Target::Files].into_iter().enumerate() {
            let mut read = 0;
            for _ in 0..COUNT {
                let text = Dice::roll(&mut random, |dice| damaged_text(dice, sort));
                assert_eq!(target.examine(&text).findings.open().map(Finding::to_string).collect::<Vec<_>>(), [""; 0]);
                read += usize::from(Source::decode("input".into(), &text).is_ok_and(|source| match sort {
                    0 => source.text.parse::<Core>().is_ok(),
                    1 => Cases::read(&[source]).is_ok_and(|cases| !cases.listed.is_empty()),
                    _ => read_points(&source, &sum).is_ok_and(|points| !points.is_empty()),
                }));
            }
            // A third are undamaged, and the refusals must be reached as well.
            assert!((COUNT / 4..COUNT * 9 / 10).contains(&read), "{read} texts of sort {sort} were read");
        }
    }

    #[test]
    fn a_finding_in_an_inner_part_reads_back_as_its_input() {
        for input in [&[][..], &[0, 255, 16]] {
            let case = Target::Interval.stopped(input, Kind::Hang, "").case;
            assert_eq!(read_input(case.trim()), Some((Target::Interval, input.to_vec())));
        }
    }
}
