//! What surrounds a core's expression: its identifier, arguments and properties.

use std::collections::HashSet;
use std::sync::Arc;

use super::library::{Function, Library};
use super::lower::{Lowering, MAX_RANK, variable};
use super::properties::Properties;
use super::script::{Context, Definition, Length, Parameter, Script, Step};
use super::sexp::{Reader, Sexp, Tree};
use super::{Core, ReadError};
use crate::real::limits::MAX_ELEMENTS;
use crate::real::op::Type;
use crate::{Direction, Format};

/// Reads `(FPCore identifier? (argument…) property… expression)`.
pub fn core(tree: &Tree, library: &mut Library) -> Result<Core, ReadError> {
    let whole = tree.root();
    let items = whole
        .list()
        .filter(|_| whole.is_core())
        .ok_or_else(|| whole.error("expected a core, like `(FPCore (x) (+ (sin x) 1))`"))?;
    let identifier = items.get(1).and_then(|item| item.atom());
    let name = items.windows(2).rfind(|pair| pair[0].atom() == Some(":name"));
    let name = name.and_then(|pair| pair[1].string().or(pair[1].atom().map(String::from)));
    let name = name.or(identifier.map(String::from));

    let read = definition(whole, &items[1 + usize::from(identifier.is_some())..], library);
    if let Some(identifier) = identifier {
        library.functions.insert(identifier.into(), read.as_ref().ok().map(|core| Arc::new(function(core, whole))));
    }
    let core = read.and_then(|core| real_valued(core, whole));
    core.map(|core| Core { name: name.clone(), offset: whole.span().start, ..core })
        .map_err(|error| error.in_core(name))
}

/// Reads an expression whose free variables are its arguments.
pub fn bare(tree: &Tree, library: &mut Library) -> Result<Core, ReadError> {
    let body = Lowering::with_free_variables(library).run(tree.root())?;
    let context = Context { format: Format::F64, direction: Direction::NearestEven };
    real_valued(Core::new(None, body, context, &mut library.allowance), tree.root())
}

fn function(core: &Core, whole: Sexp) -> Function {
    let script = core.body.script.clone();
    let step = match script.is_plain {
        true => Step::Inline(core.body.graph.clone(), script.parameters.len() as u32),
        false => Step::Call(script.clone(), core.context),
    };
    let callees = core.expressions().flat_map(|expression| &expression.script.callees).cloned().collect();
    let definition = Arc::new(Definition { offset: whole.span().start, text: whole.on_one_line(), callees });
    Function { script, step, definition }
}

fn real_valued(core: Core, whole: Sexp) -> Result<Core, ReadError> {
    match core.body.script.result.element {
        Type::Real => Ok(core),
        Type::Boolean => Err(whole.unsupported("its value is a boolean, not a number")),
    }
}

fn definition(whole: Sexp, items: &[Sexp], library: &mut Library) -> Result<Core, ReadError> {
    let declared = items.first().and_then(|item| item.list());
    let declared = declared.ok_or_else(|| items.first().unwrap_or(&whole).error("expected a list of arguments"))?;
    let (properties, body) = Properties::and_last(&items[1..], whole)?;
    let context =
        Context { direction: properties.direction()?.unwrap_or_default(), format: properties.format(Format::F64)? };

    let (mut parameters, mut seen, mut elements) = (Vec::new(), HashSet::new(), 0_usize);
    for &item in &declared {
        let parameter = parameter(item, context.format)?;
        if !seen.insert(parameter.name.clone()) {
            return Err(item.error(format!("the argument `{}` is declared twice", parameter.name)));
        }
        if !parameter.lengths.is_empty() {
            elements = elements.saturating_add(parameter.usual_lengths().into_iter().fold(1, usize::saturating_mul));
        }
        if elements > MAX_ELEMENTS.min(library.allowance) || parameter.lengths.len() > MAX_RANK {
            return Err(
                item.error(format!("arrays are limited to {MAX_RANK} dimensions, and {MAX_ELEMENTS} elements in all"))
            );
        }
        parameters.push(parameter);
    }
    library.allowance -= elements;
    let is_argument = |length: &Length| matches!(length, Length::Named(name) if seen.contains(name));
    if let Some(place) = parameters.iter().position(|parameter| parameter.lengths.iter().any(is_argument)) {
        return Err(declared[place].error("the name of a length must not be that of an argument"));
    }

    let precondition = precondition(properties.get(":pre"), &parameters, library)?;
    let body = Lowering::with_parameters(library, &parameters).run(properties.get(":spec").unwrap_or(body))?;
    Ok(Core::new(precondition, body, context, &mut library.allowance))
}

/// What is written, and that each argument of `:precision integer` is whole.
fn precondition(
    written: Option<Sexp>,
    parameters: &[Parameter],
    library: &mut Library,
) -> Result<Option<Script>, ReadError> {
    let mut read = |condition: Sexp| match Lowering::with_parameters(library, parameters).run(condition)? {
        script if script.result == Type::Boolean.into() => Ok(script),
        script => Err(condition.error(format!("a precondition must be true or false, not {}", script.result.name()))),
    };
    let script = written.map(&mut read).transpose()?;
    let wholes = parameters.iter().filter(|parameter| parameter.is_whole && parameter.lengths.is_empty());
    let tests: String = wholes.map(|Parameter { name, .. }| format!(" (== {name} (floor {name}))")).collect();
    if tests.is_empty() {
        return Ok(script);
    }
    let text = format!("(and {}{tests})", written.map_or(String::new(), Sexp::on_one_line));
    let all = Reader::new(&text).next().and_then(|tree| read(tree.ok()?.root()).ok());
    all.map(Some).ok_or_else(|| ReadError::unsupported("its whole arguments cannot be tested", 0..0))
}

/// Reads `name`, `(name length…)` or `(! property… name length…)`.
fn parameter(item: Sexp, format: Format) -> Result<Parameter, ReadError> {
    let list = item.list().unwrap_or(vec![item]);
    let (properties, rest) = match list.split_first() {
        Some((head, rest)) if head.atom() == Some("!") && item.atom().is_none() => Properties::and_rest(rest),
        _ => (Properties::and_rest(&[]).0, &list[..]),
    };
    let (&name, lengths) = rest.split_first().ok_or_else(|| item.error("expected an argument's name"))?;
    let length = |&length: &Sexp| match length.atom().map(str::parse) {
        Some(Ok(fixed)) => Ok(Length::Fixed(fixed)),
        _ => variable(length)
            .map(|name| Length::Named(name.into()))
            .map_err(|_| length.error("expected a length, or a name for it")),
    };
    let is_whole = properties.get(":precision").is_some_and(|precision| precision.atom() == Some("integer"));
    Ok(Parameter {
        name: variable(name)?.into(),
        lengths: lengths.iter().map(length).collect::<Result<_, _>>()?,
        format: if is_whole { format } else { properties.format(format)? },
        is_whole,
        places: Vec::new(),
    })
}
