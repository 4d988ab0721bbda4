//! `lastbit accuracy`

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::Args;
use lastbit_core::real::Core;
use lastbit_core::{Direction, Format};
use sha2::{Digest, Sha256};
use strum::VariantArray;

use super::finish::finish;
use super::options::{Output, Subjects, Ulps, count_up_to, direction};
use super::terminal::show_faults;
use super::{Status, terminal};
use crate::accuracy::{Budget, Measured, PARTS, Range, Span, body_text};
use crate::check::{Promise, Review, Scope, Terms};
use crate::format::format_named;
use crate::input::{Skipped, Source, Suite, collect, read_core};
use crate::interrupt;
use crate::job::{Callee, Definition, Job, Reply};
use crate::measure::sweep::key;
use crate::oracle::Function;
use crate::store::{Folder, Manifest, Shard, SweepPlan};
use crate::subject::{FLOAT, LIBC, Selection};
use crate::words::abridged;
use crate::work::accuracy::{Method, Part, measure_all};

const USUAL_TIME: Duration = Duration::from_secs(2);
/// The standard error of a formula's mean is then at most half a bit.
const USUAL_POINTS: u64 = 4096;
/// With no more inputs than this, trying them all is as quick as a search.
const FEW_INPUTS: u64 = 1 << 17;

/// Find how large the error of a math function or a formula gets, and where.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lastbit accuracy exp log --time 10s\n  lastbit accuracy sin --format f32 --every\n  lastbit accuracy --library ./libmine.so --ulps 1\n  lastbit accuracy '(- (sqrt (+ x 1)) (sqrt x))' --range 0.."
)]
pub struct Accuracy {
    /// Functions of math.h, formulas, or FPCore files or folders [default: every function]
    #[arg(value_name = "WHAT")]
    questions: Vec<String>,
    #[command(flatten)]
    subjects: Subjects,
    /// f64, f32, f16 or bf16, for a function or a bare formula [default: f64]
    #[arg(long, value_parser = format_named)]
    format: Option<Format>,
    /// Try every input of a function of one argument, in a format of up to 32 bits
    #[arg(long, conflicts_with_all = ["time", "cases"])]
    every: bool,
    /// How long to search each function or formula [default: 2s for a function]
    #[arg(long, value_name = "TIME", value_parser = terminal::duration, conflicts_with = "cases")]
    time: Option<Duration>,
    /// How many inputs to try for each [default: 4096 for a formula]
    #[arg(long, value_name = "N", value_parser = count_up_to(1 << 50))]
    cases: Option<usize>,
    /// Keep every argument from A to B. Either may be left out
    #[arg(long, value_name = "A..B", allow_hyphen_values = true)]
    range: Option<Range>,
    /// The rounding mode in which a function is called
    #[arg(long, value_name = "MODE", default_value_t, value_parser = direction())]
    round: Direction,
    /// Chooses the inputs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Do only part I of N, counted from 1, for `lastbit merge`
    #[arg(long, value_name = "I/N", requires = "every")]
    shard: Option<Shard>,
    /// Go on with the run in --out, which was started with the same flags
    #[arg(long, requires_all = ["out", "every"], conflicts_with = "force")]
    resume: bool,
    #[command(flatten)]
    ulps: Ulps,
    #[command(flatten)]
    output: Output,
}

enum Question {
    Function(Function),
    Formula { name: String, core: Box<Core> },
}

impl Accuracy {
    pub fn run(self) -> Result<Status> {
        let (questions, skipped) = self.questions()?;
        let has = |is_function: bool| questions.iter().any(|own| matches!(own, Question::Function(_)) == is_function);
        let usual =
            [(LIBC, has(true)), (FLOAT, has(false))].into_iter().filter(|own| own.1).map(|own| own.0.name.into());
        let usual: Vec<String> = usual.collect();
        let start = || match self.subjects.are_named() {
            true => self.subjects.start(|job| matches!(job, Job::Call | Job::Eval)),
            false => Selection::new(&usual, |_| true),
        };
        let mut selection = start()?;
        let parts = self.parts(&questions, &mut selection)?;

        let scope = Scope { tries_peers: true, ..self.subjects.scope() };
        let mut manifest = Manifest { skipped, ..Manifest::new(self.seed, &selection, scope, self.ulps.promise()) };
        let questions = serde_json::to_vec(&Vec::from_iter(parts.iter().map(|part| &part.measured)))?;
        let (suite, shard) = (format!("{:.16x}", Sha256::digest(questions)), self.shard.unwrap_or(Shard::WHOLE));
        let plan = SweepPlan { benchmarks: parts.len(), suite, points: 0, rounds: 0, shard };
        manifest.accuracy = Some(plan.clone());
        drop(selection);
        let folder = match &self.output.out {
            Some(path) if self.resume => Folder::resume(path, &manifest)?,
            _ => self.output.create("accuracy", &manifest)?,
        };

        interrupt::defer();
        let left = plan
            .numbers()
            .filter(|&number| !folder.holds_measured(number))
            .map(|number| (number, parts[number - 1].clone()));
        // With no promise, no error is too large.
        let terms =
            Terms { promise: Promise { ulps: self.ulps.ulps.or(Some(f64::MAX)), grammar: None }, ..Terms::default() };
        measure_all(left.collect(), start, (&terms, self.seed), &folder)?;
        finish(&folder, None)
    }

    fn questions(&self) -> Result<(Vec<Question>, Vec<Skipped>)> {
        let (mut questions, mut skipped, format) = (Vec::new(), Vec::new(), self.format.unwrap_or(Format::F64));
        ensure!(
            !self.every || format.width() <= 32,
            "--every needs a format of up to 32 bits, since an {format} has too many inputs; give --format f32, or search with --time"
        );
        for (place, text) in self.questions.iter().enumerate() {
            if self.questions[..place].contains(text) {
                continue;
            } else if let Ok(function) = text.parse::<Function>() {
                ensure!(
                    !self.every || function.arity() == 1,
                    "--every needs a function of one argument, and `{function}` has more"
                );
                questions.push(Question::Function(function));
                continue;
            }
            let is_word = text.chars().all(|c| c.is_alphanumeric() || c == '_');
            let is_formula = Source::read(Path::new(text)).is_ok_and(|source| !source.text.contains("FPCore"));
            if Path::new(text).exists() && !is_formula {
                let suite = Suite::read(&collect(&[text.into()], &["fpcore"])?);
                show_faults(&suite, false)?;
                skipped.extend(suite.skipped);
                questions.extend(
                    suite.benchmarks.into_iter().map(|own| Question::Formula { name: own.name, core: own.core.into() }),
                );
            } else if is_word && !is_formula {
                let hint = text.strip_suffix('f').filter(|name| name.parse::<Function>().is_ok());
                let names = || Function::VARIANTS.iter().map(|function| function.name()).collect::<Vec<_>>().join(", ");
                match hint {
                    Some(name) => bail!("unknown function `{text}`; write `{name} --format f32`"),
                    None => bail!("unknown function `{text}`; choose from {}", names()),
                }
            } else {
                let mut core = read_core(text, None, None)?;
                if !text.contains("FPCore") {
                    let (names, exponent_bits) = (core.arguments().join(" "), format.width() - format.precision());
                    core = format!(
                        "(FPCore ({names}) :precision (float {exponent_bits} {}) {})",
                        format.width(),
                        body_text(&core)
                    )
                    .parse()?;
                }
                ensure!(
                    core.lengths().is_some(),
                    "the length of the result of `{}` depends on the point",
                    abridged(text)
                );
                questions.extend(core.elements().map(|core| {
                    let name = core.name().map_or_else(|| abridged(&body_text(&core)), String::from);
                    Question::Formula { name, core: core.into() }
                }));
            }
            ensure!(
                !self.every && self.round == Direction::NearestEven,
                "--every and --round are for functions, and `{text}` is not one"
            );
        }
        if self.questions.is_empty() {
            let all = Function::VARIANTS.iter().filter(|function| !self.every || function.arity() == 1);
            questions.extend(all.copied().map(Question::Function));
        }
        Ok((questions, skipped))
    }

    /// For each question and each subject that takes it on.
    fn parts(&self, questions: &[Question], selection: &mut Selection) -> Result<Vec<Part>> {
        let (mut parts, budget) =
            (Vec::new(), self.time.map(Budget::Time).or(self.cases.map(|cases| Budget::Cases(cases as u64))));
        for question in questions {
            let (function, format, key, probe) = match question {
                Question::Function(function) => {
                    let format = self.format.unwrap_or(Format::F64);
                    let callee = Callee { function: *function, format, direction: self.round };
                    (function.to_string(), format, None, Some(callee.case(function.probe(format).arguments())))
                }
                Question::Formula { name, core } => {
                    ensure!(
                        self.format.is_none_or(|format| format == core.format()),
                        "`{name}` has a :precision that --format contradicts"
                    );
                    (
                        name.clone(),
                        core.format(),
                        Some(key(core)),
                        Job::Eval.definition().map(|job| job.probe(core.format())),
                    )
                }
            };
            let span = Span::new(format, self.range.as_ref())?;
            let (method, count) = match *question {
                Question::Formula { ref core, .. } => {
                    (Method::Sample(core.clone(), budget.unwrap_or(Budget::Cases(USUAL_POINTS))), 1)
                }
                Question::Function(function) => {
                    let (callee, is_few) =
                        (Callee { function, format, direction: self.round }, span.count() <= FEW_INPUTS);
                    match budget.unwrap_or(Budget::Time(USUAL_TIME)) {
                        _ if self.every && !is_few => (Method::Every(callee, PARTS), PARTS),
                        _ if self.every || (is_few && function.arity() == 1 && self.cases.is_none()) => {
                            (Method::Every(callee, 1), 1)
                        }
                        budget @ Budget::Time(_) => (Method::Search(callee, budget), rayon::current_num_threads()),
                        budget => (Method::Search(callee, budget), 1),
                    }
                }
            };
            let replies = Review::default().ask(&mut selection.subjects, &Vec::from_iter(probe))?;
            let takers: Vec<_> = (0..replies.len())
                .filter(|&subject| !matches!(replies[subject][..], [Reply::Unsupported(_)]))
                .collect();
            let mode =
                if self.round == Direction::NearestEven { String::new() } else { format!(", rounded {}", self.round) };
            ensure!(
                !takers.is_empty() || self.questions.is_empty(),
                "no subject here does `{function}` in {format}{mode}"
            );
            for subject in takers {
                let measured = Measured {
                    subject: selection.subjects[subject].name().into(),
                    function: function.clone(),
                    format: format.to_string(),
                    round: self.round.to_string(),
                    range: self.range.as_ref().map_or(String::new(), Range::to_string),
                    key: key.clone(),
                    ..Measured::default()
                };
                parts.extend((0..count).map(|index| Part {
                    subject,
                    method: method.clone(),
                    index,
                    span,
                    measured: measured.clone(),
                }));
            }
        }
        ensure!(!parts.is_empty(), "no subject here does any function in this format and rounding mode");
        Ok(parts)
    }
}
