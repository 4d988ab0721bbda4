//! The readers of text. They must never panic, and what they read must survive being written and read again.

use lastbit_core::Direction;
use lastbit_core::real::audit::Builder;
use lastbit_core::real::{self, Core, Evaluator, Program};

use super::{Compared, Fault};
use crate::input::{Cases, Source, read_points};
use crate::job::{Case, Job, Kind};

/// Larger cores are read but not evaluated.
const MAX_NODES: usize = 40;

pub fn compare<T: PartialEq + std::fmt::Debug>(expected: T, got: T) -> Option<Compared> {
    let fault = || Fault { kind: Kind::DoesNotReadBack, expected: format!("{expected:?}"), got: format!("{got:?}") };
    Some(if expected == got { Ok(()) } else { Err(fault()) })
}

/// Our parser must accept exactly what the standard library's does, and its prefix must be a number.
pub fn examine_grammar(input: &[u8]) -> Option<Compared> {
    let text = str::from_utf8(input).ok()?.rsplit(' ').next()?;
    let prefix =
        lastbit_core::parse_partial::<f64>(text).ok().map(|(value, length)| (value.to_bits(), &text[..length]));
    let whole = compare(text.parse().map(f64::to_bits).ok(), lastbit_core::parse(text).map(f64::to_bits).ok());
    let prefix = prefix.and_then(|(bits, prefix)| compare(prefix.parse().map(f64::to_bits).ok(), Some(bits)));
    whole.into_iter().chain(prefix).reduce(Result::and)
}

pub fn examine_fpcore(input: &[u8]) -> Option<Compared> {
    let source = Source::new("input", String::from_utf8_lossy(input));
    let comparisons = real::read(&source.text).into_iter().chain([source.text.parse()]).filter_map(|core| {
        let core = core.map_err(|error| source.read_error(&error).render(true)).ok()?;
        let shape = |core: &Core| {
            let is_small =
                core.body().nodes.len() + core.precondition().map_or(0, |graph| graph.nodes.len()) <= MAX_NODES;
            let point: Vec<_> = (1..=core.arguments().len()).map(|position| 0.375 * position as f64).collect();
            let value = is_small.then(|| Evaluator::new(&Program::new(core)).eval_outputs(&point).to_vec());
            // An element of an array is written under another name, and a loop may be unrolled when it is read again.
            let size = (!core.has_loops()).then(|| (core.arguments().to_vec(), core.body().nodes.len()));
            (size, (core.arguments().len(), core.format(), core.direction()), value)
        };
        let (size, header, value) = shape(&core);
        let again = core.to_string().parse().map(|again| shape(&again));
        let again = again
            .map(|(own, header, same)| (size.as_ref().and(own), header, value.as_ref().and(same.or(value.clone()))));
        compare(Ok((size, header, value)), again)
    });
    comparisons.reduce(Result::and)
}

/// The bytes as a formula if they are one, and otherwise as the choices for an expression. Printed in infix and read again,
/// it must be the same graph.
pub fn examine_infix(input: &[u8]) -> Option<Compared> {
    let source = Source::new("input", String::from_utf8_lossy(input));
    let written =
        Core::with_variables(&source.text, &["e", "x-size"]).map_err(|error| source.read_error(&error).render(true));
    let core = written.ok().or_else(|| super::cases::make(&[Job::Eval], input).core().map(|core| Core::clone(core)))?;
    let core = Some(core).filter(|core| !core.has_loops() && core.direction() == Direction::NearestEven)?;
    let (text, mut builder) = (core.to_infix()?, Builder::default());
    // Equal nodes of one builder are one node.
    let mut node = |own: &Core| {
        let position = |name| core.arguments().iter().position(|known| known == name).unwrap_or(core.arguments().len());
        let arguments: Vec<_> = own.arguments().iter().map(|name| builder.argument(position(name))).collect();
        (builder.inline(own.body(), &arguments), text.clone())
    };
    compare(Ok(node(&core)), text.parse().map(|again| node(&again)))
}

pub fn examine_file(input: &[u8]) -> Option<Compared> {
    let source = Source::decode("input".into(), input).ok()?;
    let core: Core = "(+ x y)".parse().ok()?;
    if let Ok(points) = read_points(&source, &core) {
        let rows: String = points.iter().map(|point| format!("{:e};{:e}\n", point[1], point[0])).collect();
        return compare(Some(points), read_points(&Source::new("again", format!("sep=;\ny;x\n{rows}")), &core).ok());
    }
    let cases = Cases::read(&[source]).map_err(|error| error.to_string()).ok()?;
    let comparisons = cases.listed.iter().filter_map(|case| {
        let again = Case::from_text(&case.to_string());
        compare(Some(case.line().to_string()), again.map(|again| again.line().to_string()))
    });
    comparisons.reduce(Result::and)
}
