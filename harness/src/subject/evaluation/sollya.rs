//! Sollya, by Chevillard, Joldeş and Lauter, driven as in the tuning paper: a core is a procedure that shows its
//! rounded value, each call is timed by Sollya's own `time`, and one that takes too long is given up.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use lastbit_core::Format;
use lastbit_core::real::audit::{Node, Op};
use lastbit_core::real::{Core, Rounding};
use rug::{Integer, Rational};

use super::tree::fits_a_tree;
use crate::job::{Case, Job, Reply};
use crate::oracle;
use crate::subject::process::{Failure, Process, START_TIMEOUT};
use crate::subject::{BuiltIn, Identity, Launch, Origin, Start, Subject, Timed, Timing};

const TIMEOUT: Duration = Duration::from_millis(20);
/// How much longer we wait, for the pipe and the scheduler.
const GRACE: Duration = Duration::from_millis(5);
/// Starts the line that ends each answer.
const MARK: &str = "@ ";
/// How many calls are sent ahead.
const WINDOW: usize = 128;

struct Sollya {
    identity: Identity,
    process: Option<Process>,
    loaded: Option<Arc<Core>>,
}

pub const SUBJECT: BuiltIn =
    BuiltIn { name: "sollya", origin: Origin::Peer, jobs: &[Job::Eval], start: Start::Installed(subject, "sollya") };

fn subject(identity: Identity) -> Result<Box<dyn Subject>> {
    let output =
        std::process::Command::new("sollya").arg("--version").output().context("`sollya` is not on the PATH")?;
    let banner = String::from_utf8_lossy(&output.stdout);
    let version = banner.split_whitespace().skip_while(|&word| word != "sollya").nth(1).unwrap_or("unknown");
    Ok(Box::new(Sollya { identity: identity.at(version.trim_end_matches('.')), process: None, loaded: None }))
}

impl Sollya {
    /// A process in which `f` is the core.
    fn prepared(&mut self, core: &Arc<Core>, definition: &str) -> Result<&mut Process> {
        let process = match self.process.take() {
            Some(process) => process,
            None => {
                self.loaded = None;
                Launch::program("sollya", &["--flush", "--noprompt", "--nocolor"]).spawn()?
            }
        };
        let process = self.process.insert(process);
        if self.loaded.replace(core.clone()).is_none_or(|loaded| !Arc::ptr_eq(&loaded, core)) {
            process.send(&format!("{definition} print(\"{MARK}0\");\n"));
            read_answer(process, START_TIMEOUT).map_err(|failure| anyhow!("sollya did not take a core: {failure}"))?;
        }
        Ok(process)
    }

    /// Answers cases of one core.
    fn run(&mut self, cases: &[Case]) -> Result<Timed> {
        let refuse =
            |reason| Ok(Timed { elapsed: Duration::ZERO, replies: vec![Reply::Unsupported(reason); cases.len()] });
        let Some(core) = cases[0].core() else { return refuse(String::new()) };
        let definition = match procedure(core) {
            Ok(definition) => definition,
            Err(reason) => return refuse(reason),
        };
        let mut timed = Timed { elapsed: Duration::ZERO, replies: Vec::with_capacity(cases.len()) };
        while let Some(window) = cases[timed.replies.len()..].chunks(WINDOW).next() {
            let process = self.prepared(core, &definition)?;
            process.send(&window.iter().map(call).collect::<String>());
            for _ in window {
                let answer = read_answer(process, TIMEOUT + GRACE);
                let (reply, elapsed) = match &answer {
                    Ok((lines, elapsed)) if *elapsed <= TIMEOUT => (value(lines, core.format()), *elapsed),
                    Ok(_) | Err(Failure::Silent) => (Reply::Unknown, TIMEOUT),
                    Err(failure) => (Reply::Crash(failure.to_string()), TIMEOUT),
                };
                timed.replies.push(reply);
                timed.elapsed += elapsed;
                if answer.is_err() {
                    self.process = None;
                    break;
                }
            }
        }
        Ok(timed)
    }
}

impl Subject for Sollya {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn rounding(&self) -> Rounding {
        Rounding::Faithful
    }

    /// It climbs to its full precision on each, which would be most of its time. The paper leaves them out too.
    fn takes_overflow(&self) -> bool {
        false
    }

    fn answer(&mut self, cases: &[Case]) -> Result<Vec<Reply>> {
        let runs = cases.chunk_by(Case::shares_core).map(|run| Ok(self.run(run)?.replies));
        Ok(runs.collect::<Result<Vec<_>>>()?.concat())
    }

    fn time(&mut self, cases: &[Case]) -> Result<Timing> {
        cases.first().and_then(Case::core).map_or(Ok(Timing::Declined), |_| self.run(cases).map(Timing::Done))
    }
}

fn call(case: &Case) -> String {
    let arguments: Vec<_> =
        case.point().iter().map(|&value| Rational::from_f64(value).map_or("NaN".into(), |x| constant(&x))).collect();
    format!("print(\"{}\", time(f({})));\n", MARK.trim(), arguments.join(","))
}

/// The lines of one answer, and the time that Sollya gives for it.
fn read_answer(process: &mut Process, timeout: Duration) -> Result<(Vec<String>, Duration), Failure> {
    const MAX_LINES: usize = 1000;
    let mut lines = Vec::new();
    while lines.len() < MAX_LINES {
        let line = process.line(timeout)?;
        match line.strip_prefix(MARK).and_then(dyadic) {
            Some(seconds) => return Ok((lines, Duration::from_secs_f64(seconds.to_f64().clamp(0.0, 1e6)))),
            None => lines.push(line),
        }
    }
    Err(Failure::Silent)
}

/// Sollya shows NaN both for what is undefined and for what it cannot settle, and warns when a number is a guess.
fn value(lines: &[String], format: Format) -> Reply {
    let is_doubt =
        |line: &String| ["not a faithful", "not be faithful", "unstable"].iter().any(|words| line.contains(words));
    match lines.last().map(String::as_str) {
        _ if lines.iter().any(is_doubt) => Reply::Unknown,
        Some("infty") => Reply::Bits(format.infinity()),
        Some("-infty") => Reply::Bits(format.infinity() | format.sign_bit()),
        last => last.and_then(dyadic).map_or(Reply::Unknown, |number| Reply::Bits(oracle::round(format, &number))),
    }
}

/// Reads `3b-2`, which is 3 · 2^−2.
fn dyadic(text: &str) -> Option<Rational> {
    let (mantissa, exponent) = text.split_once('b').unwrap_or((text, "0"));
    Some(Rational::from(mantissa.parse::<Integer>().ok()?) << i32::from(exponent.parse::<i16>().ok()?))
}

/// A number in a form that Sollya reads exactly.
fn constant(number: &Rational) -> String {
    let binary = |integer: &Integer, shift: u32| {
        let zeros = integer.find_one(0).unwrap_or(0);
        format!("{}b{}", Integer::from(integer >> zeros), i64::from(zeros) - i64::from(shift))
    };
    match number.denom() {
        denominator if denominator.is_power_of_two() => binary(number.numer(), denominator.significant_bits() - 1),
        denominator => format!("{}/{}", binary(number.numer(), 0), binary(denominator, 0)),
    }
}

fn procedure(core: &Core) -> Result<String, String> {
    let (graph, format) = (core.body(), core.format());
    let rounding =
        [(Format::F64, "D"), (Format::F32, "SG"), (Format::F16, "HP")].into_iter().find(|entry| entry.0 == format);
    let (_, rounding) = rounding.ok_or(format.name())?;
    fits_a_tree(core)?;
    let mut texts: Vec<String> = Vec::new();
    for node in &graph.nodes {
        let operands: Vec<&str> = node.operands().iter().map(|&id| texts[id as usize].as_str()).collect();
        texts.push(match *node {
            Node::Argument(position) => format!("v{position}"),
            Node::Literal(index) => format!("({})", constant(&graph.literals[index as usize])),
            Node::Apply(op, _) => operation(op, &operands).ok_or(op.name())?,
        });
    }
    let arguments: Vec<_> = (0..core.arguments().len()).map(|position| format!("v{position}")).collect();
    let (precision, arguments, body) = (format.precision(), arguments.join(","), &texts[graph.outputs[0] as usize]);
    Ok(format!("prec={precision}!; display=dyadic!; procedure f({arguments}) {{ {rounding}({body}); }};"))
}

fn operation(op: Op, operands: &[&str]) -> Option<String> {
    let [x, y, z] = [0, 1, 2].map(|place| operands.get(place).copied().unwrap_or_default());
    Some(match op {
        Op::Pi => "pi".into(),
        Op::E => "exp(1)".into(),
        Op::Add | Op::Sub | Op::Mul | Op::Div => format!("({x}{}{y})", op.name()),
        Op::Neg => format!("(-{x})"),
        Op::Pow => format!("({x}^{y})"),
        Op::Exp2 => format!("(2^{x})"),
        Op::Fma => format!("({x}*{y}+{z})"),
        Op::Hypot => format!("sqrt({x}^2+{y}^2)"),
        Op::Fabs => format!("abs({x})"),
        Op::Fmin => format!("min({x},{y})"),
        Op::Fmax => format!("max({x},{y})"),
        Op::Fdim => format!("max({x}-{y},0)"),
        Op::Nearbyint => format!("nearestint({x})"),
        Op::Sqrt | Op::Exp | Op::Expm1 | Op::Log | Op::Log2 | Op::Log10 | Op::Log1p | Op::Erf | Op::Erfc => {
            format!("{}({x})", op.name())
        }
        Op::Sin | Op::Cos | Op::Tan | Op::Asin | Op::Acos | Op::Atan | Op::Floor | Op::Ceil => {
            format!("{}({x})", op.name())
        }
        Op::Sinh | Op::Cosh | Op::Tanh | Op::Asinh | Op::Acosh | Op::Atanh => format!("{}({x})", op.name()),
        // Sollya's `mod` is not `fmod`: it gives 1 for mod(−7, 2). Its conditions are not part of an expression.
        Op::Cbrt | Op::Atan2 | Op::Tgamma | Op::Lgamma | Op::Trunc | Op::Round | Op::Fmod | Op::Remainder => {
            return None;
        }
        Op::Copysign | Op::Infinity | Op::Nan | Op::True | Op::False | Op::IsInf | Op::If => return None,
        Op::Less | Op::LessEqual | Op::Equal | Op::And | Op::Or | Op::Not => return None,
    })
}
