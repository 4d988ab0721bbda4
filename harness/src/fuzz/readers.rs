//! The readers of text. They must never panic, and what they read must survive being written and read again.

use lastbit_core::real::{self, Core, Evaluator, Program};

use super::Fault;
use crate::case::Case;
use crate::check::Kind;
use crate::input::{Cases, Source, read_points};

/// Larger cores are read but not evaluated.
const MAX_NODES: usize = 40;

fn differ<T: PartialEq + std::fmt::Debug>(expected: T, got: T) -> Option<Fault> {
    (expected != got).then(|| Fault {
        kind: Kind::DoesNotReadBack,
        expected: format!("{expected:?}"),
        got: format!("{got:?}"),
    })
}

/// Our parser must accept exactly what the standard library's does, and its prefix must be a number.
pub fn examine_grammar(input: &[u8]) -> Option<Fault> {
    let text = str::from_utf8(input).ok()?.rsplit(' ').next()?;
    let prefix =
        lastbit_core::parse_partial::<f64>(text).ok().map(|(value, length)| (value.to_bits(), &text[..length]));
    let whole = differ(text.parse().map(f64::to_bits).ok(), lastbit_core::parse(text).map(f64::to_bits).ok());
    whole.or_else(|| prefix.and_then(|(bits, prefix)| differ(prefix.parse().map(f64::to_bits).ok(), Some(bits))))
}

pub fn examine_fpcore(input: &[u8]) -> Option<Fault> {
    let source = Source::new("input", String::from_utf8_lossy(input));
    real::read(&source.text).into_iter().chain([source.text.parse()]).find_map(|core| {
        let core = core.map_err(|error| source.read_error(&error).render(true)).ok()?;
        let shape = |core: &Core| {
            let is_small =
                core.body().nodes.len() + core.precondition().map_or(0, |graph| graph.nodes.len()) <= MAX_NODES;
            let point: Vec<_> = (1..=core.arguments().len()).map(|position| 0.375 * position as f64).collect();
            let value = is_small.then(|| Evaluator::new(&Program::new(core)).eval(&point));
            (core.arguments().to_vec(), core.format(), core.body().nodes.len(), value)
        };
        differ(Ok(shape(&core)), core.to_string().parse().map(|again| shape(&again)))
    })
}

pub fn examine_file(input: &[u8]) -> Option<Fault> {
    let source = Source::decode("input".into(), input).ok()?;
    let core: Core = "(+ x y)".parse().ok()?;
    if let Ok(points) = read_points(&source, &core) {
        let rows: String = points.iter().map(|point| format!("{:e};{:e}\n", point[1], point[0])).collect();
        return differ(Some(points), read_points(&Source::new("again", format!("sep=;\ny;x\n{rows}")), &core).ok());
    }
    let cases = Cases::read(&[source]).map_err(|error| error.to_string()).ok()?;
    cases.listed.iter().find_map(|case| {
        let again = Case::from_text(&case.to_string());
        differ(Some(case.line().to_string()), again.map(|again| again.line().to_string()))
    })
}
