//! FPCore 2.0 text to [`Core`]s and back: `sexp` reads brackets, `header` a whole core, `properties` its `:key value`
//! pairs, and `lower` makes a script of each expression, which `unroll` runs to make a graph.

mod error;
mod expression;
mod header;
mod library;
mod literal;
mod lower;
mod properties;
mod script;
mod sexp;
mod unroll;
mod variations;
mod vocabulary;
mod write;

use std::str::FromStr;
use std::sync::Arc;

pub use error::ReadError;
pub use literal::{number, write_number};
pub(super) use sexp::Tree;
pub use unroll::Steering;
pub(super) use vocabulary::{constant_names, is_operator};
pub(super) use write::Names;

use self::expression::Expression;
use self::library::Library;
use self::script::Context;
use super::graph::Graph;
use super::infix;
use super::limits::MAX_FAULTS;
use crate::{Direction, Format};

/// A real function of float arguments, rounded once to a float format.
///
/// It parses from one FPCore, or from a bare expression whose free variables are its arguments. That is read as FPCore if
/// it can be, and otherwise as infix. It displays as FPCore on one line, without its name.
///
/// ```
/// use lastbit_core::real::Core;
///
/// let core: Core = "(- (sqrt (+ x 1)) (sqrt x))".parse()?;
/// assert_eq!(core.arguments(), ["x"]);
/// assert_eq!(core.to_string(), "(FPCore (x) (- (sqrt (+ x 1)) (sqrt x)))");
/// assert_eq!("sqrt(x + 1) - sqrt(x)".parse::<Core>()?.to_string(), core.to_string());
/// # Ok::<(), lastbit_core::real::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Core {
    name: Option<String>,
    offset: usize,
    arguments: Vec<String>,
    argument_formats: Vec<Format>,
    context: Context,
    /// The lengths of each parameter. One that is a number has none.
    lengths: Vec<Vec<usize>>,
    /// What stands in the place of each argument, if the core is taken at one exact point.
    values: Option<Vec<Arc<Graph>>>,
    /// The indices of the part of the body's value that is wanted.
    element: Vec<usize>,
    precondition: Option<Expression>,
    body: Expression,
}

impl Core {
    /// Reads a text as `parse` does, where it is known which variables have values. That settles what is ambiguous.
    ///
    /// A word like `x-1` is one name in FPCore, and here it is that only if it is among `variables`. Inside
    /// a formula, it must also have a part that is not. `pi` and `e` are
    /// constants in a bare expression unless they are among them.
    ///
    /// ```
    /// use lastbit_core::real::Core;
    ///
    /// assert_eq!(Core::with_variables("x-size", &["x", "size"])?.arguments(), ["x", "size"]);
    /// assert_eq!(Core::with_variables("x-size*pi^e", &["x-size", "e"])?.arguments(), ["x-size", "e"]);
    /// # Ok::<(), lastbit_core::real::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// If it is neither FPCore nor infix.
    pub fn with_variables(text: &str, variables: &[impl AsRef<str>]) -> Result<Core, ReadError> {
        let odd = infix::odd_names(variables.iter().map(AsRef::as_ref));
        let core = match from_fpcore(text) {
            Ok(core) if text.contains("FPCore") => return Ok(core),
            Ok(core) => core,
            Err(error) => return or_infix(text, &odd, error),
        };
        // In FPCore a table's column may be in another case than its variable.
        let is_given = |name: &str| variables.iter().any(|given| given.as_ref().to_lowercase() == name.to_lowercase());
        match &core.arguments[..] {
            [word] if word == text.trim() && !is_given(word) => {
                let is_formula = word.contains(|c| c != '-' && !infix::is_in_name(c));
                from_infix(text, &odd).or_else(|error| if is_formula { Err(error) } else { Ok(core) })
            }
            // Racket reads `2l+1` as 20.
            [] if !text.contains(['(', 'x'])
                && ["s", "f", "d", "l"].iter().any(|mark| text.contains(mark) && is_given(mark)) =>
            {
                from_infix(text, &odd)
            }
            names => {
                let meant =
                    names.iter().filter_map(|name| Some((name, infix::constant(name).filter(|_| !is_given(name))?)));
                let bindings: String = meant.map(|(name, constant)| format!("[{name} ({constant})]")).collect();
                if bindings.is_empty() {
                    Ok(core)
                } else {
                    Ok(from_fpcore(&format!("(let ({bindings}) {text}\n)")).unwrap_or(core))
                }
            }
        }
    }

    /// Its `:name`, or else the identifier after `FPCore`.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Where it starts in the text that it was read from, in bytes.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The names of its arguments. An array has one for each element, like `v[0]` or `A[1][2]`.
    pub fn arguments(&self) -> &[String] {
        &self.arguments
    }

    /// The format of each argument: the core's, unless the argument has a `:precision` of its own.
    pub fn argument_formats(&self) -> &[Format] {
        &self.argument_formats
    }

    /// The format of its result.
    pub fn format(&self) -> Format {
        self.context.format
    }

    /// The direction in which its result is rounded, which is its `:round`.
    pub fn direction(&self) -> Direction {
        self.context.direction
    }

    /// The lengths of its result, which has none unless it is an array. They are not known if they depend on the point.
    pub fn lengths(&self) -> Option<&[usize]> {
        self.body.lengths.as_deref()
    }

    /// For each argument, whether it has `:precision integer`. The precondition then holds only if it is whole.
    #[doc(hidden)]
    pub fn whole_arguments(&self) -> Vec<bool> {
        let parameters = self.body.script.parameters.iter().zip(&self.lengths).filter(|_| self.values.is_none());
        parameters.flat_map(|(own, lengths)| std::iter::repeat_n(own.is_whole, lengths.iter().product())).collect()
    }

    /// Whether one graph serves every point. Otherwise a loop is run at each.
    #[doc(hidden)]
    pub fn is_unrolled(&self) -> bool {
        self.expressions().all(|expression| expression.is_unrolled)
    }

    /// Whether its body was written with loops or arrays.
    #[doc(hidden)]
    pub fn has_loops(&self) -> bool {
        !self.body.script.is_plain
    }

    /// Where a loop is run at each point, this is an expression that nobody can settle.
    #[doc(hidden)]
    pub fn body(&self) -> &Graph {
        &self.body.graph
    }

    #[doc(hidden)]
    pub fn precondition(&self) -> Option<&Graph> {
        self.precondition.as_ref().map(|precondition| &*precondition.graph)
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.precondition.iter().chain([&self.body])
    }
}

/// Reads every core of an FPCore file, in order. One that cannot be read does not stop the others, until there are
/// 10,000 such.
///
/// ```
/// let cores = lastbit_core::real::read("(FPCore sq (x) (* x x)) (FPCore (x) (sqq x)) (FPCore (x) (sq (sq x)))");
/// assert!(cores[0].is_ok() && cores[2].is_ok());
/// assert_eq!(cores[1].as_ref().unwrap_err().to_string(), "unknown operator `sqq`");
/// ```
pub fn read(text: &str) -> Vec<Result<Core, ReadError>> {
    let (mut library, mut cores, mut faults) = (Library::new(text), Vec::new(), 0);
    for tree in sexp::Reader::new(text) {
        let core = tree.and_then(|tree| header::core(&tree, &mut library));
        faults += usize::from(core.is_err());
        match core {
            Err(error) if faults > MAX_FAULTS => {
                let message = format!("the rest is not read, as a text is limited to {MAX_FAULTS} faults");
                cores.push(Err(ReadError::new(message, error.span())));
                break;
            }
            core => cores.push(core),
        }
    }
    cores
}

impl FromStr for Core {
    type Err = ReadError;

    /// Of several cores, the last is the result, and it may call the others.
    fn from_str(text: &str) -> Result<Self, ReadError> {
        from_fpcore(text).or_else(|error| or_infix(text, &[], error))
    }
}

fn from_fpcore(text: &str) -> Result<Core, ReadError> {
    let (mut trees, mut library) = (sexp::Reader::new(text), Library::new(text));
    let mut last = trees.next().ok_or_else(|| ReadError::new("expected an expression", 0..0))??;
    for tree in trees {
        let earlier = std::mem::replace(&mut last, tree?);
        // A core that is no use by itself, such as a predicate, may still be called.
        if let Some(error) = header::core(&earlier, &mut library).err().filter(|error| !error.is_unsupported()) {
            return Err(error);
        }
    }
    if last.root().is_core() { header::core(&last, &mut library) } else { header::bare(&last, &mut library) }
}

fn from_infix(text: &str, variables: &[&str]) -> Result<Core, ReadError> {
    header::bare(&infix::read(text, variables)?, &mut Library::new(text))
}

/// For a text that has this error as FPCore. If it is not infix either, the error is that of the likelier reading.
fn or_infix(text: &str, variables: &[&str], error: ReadError) -> Result<Core, ReadError> {
    if text.contains("FPCore") || error.is_unsupported() {
        return Err(error);
    }
    from_infix(text, variables).map_err(|other| if infix::looks_like_infix(text) { other } else { error })
}
