//! An FPCore expression to a [`Script`]: names are resolved and types checked. The work to do is a stack on the heap, so
//! any depth is safe.

mod arrays;
mod forms;

use std::collections::HashMap;
use std::sync::Arc;

use rug::Rational;

pub use self::arrays::MAX_RANK;
use super::library::{Function, Library};
use super::properties::Properties;
use super::script::{Definition, Kind, Length, Parameter, Place, Script, Step, weight, weight_of_graph};
use super::sexp::Sexp;
use super::vocabulary::{self, Operator};
use super::{ReadError, literal};
use crate::real::graph::Builder;
use crate::real::limits::MAX_OPERATIONS;
use crate::real::op::Type;
use crate::{Direction, Format};

/// What is known of a value that will be on the machine's stack.
#[derive(Clone)]
struct Value<'t> {
    kind: Kind,
    source: Sexp<'t>,
}

enum Task<'t> {
    /// Leaves an expression's value on the stack.
    Visit(Sexp<'t>),
    /// Replaces so many values by an operator's result.
    Apply(Sexp<'t>, Operator, usize),
    Call(Sexp<'t>, Arc<Function>),
    /// The direction that an annotation gives from here on, if any.
    Round(Option<Direction>),
    Form(forms::Task<'t>),
    Array(Sexp<'t>, arrays::Task),
}

pub struct Lowering<'t, 'l> {
    library: &'l mut Library,
    parameters: Vec<Parameter>,
    /// Whether an unknown variable becomes a new parameter.
    open: bool,
    steps: Vec<Step>,
    variables: Place,
    operations: usize,
    /// How many loops and arrays there have been so far.
    unplain: usize,
    callees: Vec<Arc<Definition>>,
    direction: Option<Direction>,
    scope: HashMap<&'t str, Vec<(Place, Kind)>>,
    tasks: Vec<Task<'t>>,
    values: Vec<Value<'t>>,
    /// The steps of the branches and loops that are open, which do not yet know where those end.
    open_steps: Vec<usize>,
}

impl<'t, 'l> Lowering<'t, 'l> {
    pub fn with_parameters(library: &'l mut Library, parameters: &'t [Parameter]) -> Self {
        let mut lowering = Self { open: false, ..Self::with_free_variables(library) };
        for parameter in parameters {
            let fixed = |length: &Length| if let Length::Fixed(length) = length { Some(*length) } else { None };
            let kind = Kind { element: Type::Real, lengths: parameter.lengths.iter().map(fixed).collect() };
            let mut places = vec![lowering.bind(&parameter.name, kind)];
            for length in &parameter.lengths {
                let Length::Named(name) = length else { continue };
                let earlier = lowering.bound(name).map(|(place, _)| *place);
                places.push(earlier.unwrap_or_else(|| lowering.bind(name, Type::Real.into())));
            }
            lowering.unplain += parameter.lengths.len();
            lowering.parameters.push(Parameter { places, ..parameter.clone() });
        }
        lowering
    }

    pub fn with_free_variables(library: &'l mut Library) -> Self {
        let (parameters, steps, callees, scope, tasks, values, open_steps) = Default::default();
        let (variables, operations, unplain, direction) = Default::default();
        Self {
            library,
            parameters,
            open: true,
            steps,
            variables,
            operations,
            unplain,
            callees,
            direction,
            scope,
            tasks,
            values,
            open_steps,
        }
    }

    pub fn run(mut self, expression: Sexp<'t>) -> Result<Script, ReadError> {
        self.tasks.push(Task::Visit(expression));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(item) => match (item.atom(), item.list()) {
                    (Some(word), _) => self.visit_atom(item, word)?,
                    (_, Some(list)) => self.visit_list(item, &list)?,
                    _ => return Err(item.error("expected an expression, not a string")),
                },
                Task::Apply(item, operator, count) => self.apply(item, operator, count)?,
                Task::Call(item, function) => self.call(item, &function)?,
                Task::Round(direction) => self.direction = direction,
                Task::Form(task) => self.go_on(task)?,
                Task::Array(item, task) => self.apply_to_array(item, task)?,
            }
        }
        let (is_plain, result) = (self.unplain == 0, self.values.remove(0).kind);
        let text = if is_plain { String::new() } else { expression.on_one_line() };
        let Self { parameters, steps, variables, callees, .. } = self;
        Ok(Script { parameters, steps, variables, result, is_plain, text, callees })
    }

    /// Gives a name a new variable.
    fn bind(&mut self, name: &'t str, kind: Kind) -> Place {
        self.scope.entry(name).or_default().push((self.variables, kind));
        self.variables += 1;
        self.variables - 1
    }

    fn bound(&self, name: &str) -> Option<&(Place, Kind)> {
        self.scope.get(name)?.last()
    }

    fn push(&mut self, source: Sexp<'t>, step: Step, kind: impl Into<Kind>) {
        self.steps.push(step);
        self.values.push(Value { kind: kind.into(), source });
    }

    /// The tasks are done in the order given, before any that are waiting.
    fn plan(&mut self, tasks: impl IntoIterator<Item = Task<'t>, IntoIter: DoubleEndedIterator>) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    fn spend(&mut self, item: Sexp, operations: usize) -> Result<(), ReadError> {
        self.operations = self.operations.saturating_add(operations);
        if self.operations > MAX_OPERATIONS {
            return Err(item.error(format!("a core is limited to {MAX_OPERATIONS} operations, calls included")));
        }
        let left = self.library.allowance.checked_sub(operations);
        self.library.allowance =
            left.ok_or_else(|| item.error("the cores so far expand past the limit for one file"))?;
        Ok(())
    }

    fn visit_atom(&mut self, item: Sexp<'t>, word: &'t str) -> Result<(), ReadError> {
        if let Some((place, kind)) = self.bound(word).cloned() {
            self.push(item, Step::Load(place), kind);
        } else if let Some(number) = literal::number(word) {
            return self.literal(item, number);
        } else if !item.is_quoted() && self.constant(item, word) {
            return Ok(());
        } else if word.trim_start_matches(['+', '-', '−', '.']).starts_with(|c: char| c.is_ascii_digit()) {
            return Err(item.error("this is not a number"));
        } else if self.open && variable(item).is_ok() && !["+", "-", "*", "/"].contains(&word) {
            let places = vec![self.bind(word, Type::Real.into())];
            self.push(item, Step::Load(places[0]), Type::Real);
            self.parameters.push(Parameter {
                name: word.into(),
                lengths: Vec::new(),
                format: Format::F64,
                is_whole: false,
                places,
            });
        } else {
            let bound = self.scope.iter().filter(|(_, values)| !values.is_empty()).map(|(name, _)| *name);
            let known = bound.chain(vocabulary::constant_names().map(|name| -> &str { name }));
            return Err(ReadError::unknown("variable", word, item.span(), known));
        }
        Ok(())
    }

    /// Says whether this is the name of a constant.
    fn constant(&mut self, item: Sexp<'t>, name: &str) -> bool {
        let may_be = name.starts_with(|c: char| c.is_ascii_uppercase() || c == '+' || c == '-');
        let kind = may_be.then(|| vocabulary::constant(&mut Builder::default(), name)).flatten();
        kind.map(|(_, kind)| self.push(item, Step::Constant(name.into()), kind)).is_some()
    }

    fn literal(&mut self, item: Sexp<'t>, number: Result<Rational, String>) -> Result<(), ReadError> {
        let number = number.map_err(|message| item.error(message))?;
        self.spend(item, weight(&number))?;
        self.push(item, Step::Literal(number.into()), Type::Real);
        Ok(())
    }

    fn visit_list(&mut self, item: Sexp<'t>, list: &[Sexp<'t>]) -> Result<(), ReadError> {
        let (head, operands) =
            list.split_first().ok_or_else(|| item.error("expected an operator inside these brackets"))?;
        let written = head.atom().ok_or_else(|| head.error("expected an operator's name"))?;
        let name = vocabulary::without_format(written);
        let (task, arity) = match (name, self.library.functions.get(written).cloned(), Operator::named(name)) {
            ("let" | "let*", ..) => return self.visit_let(item, operands, name == "let*"),
            ("!", ..) => {
                let (properties, body) = Properties::and_last(operands, item)?;
                let direction = properties.direction().ok().flatten().or(self.direction);
                self.plan([Task::Round(direction), Task::Visit(body), Task::Round(self.direction)]);
                return Ok(());
            }
            (_, Some(Some(function)), _) => {
                (Task::Call(item, function.clone()), Some(function.script.parameters.len()))
            }
            (_, Some(None), _) => return Err(head.unsupported(format!("it calls `{name}`, which could not be read"))),
            ("if", ..) if let &[condition, yes, no] = operands => return self.visit_if(item, [condition, yes, no]),
            (.., Some(operator)) => (Task::Apply(item, operator, operands.len()), operator.arity()),
            ("digits", ..) => return self.literal(item, digits(operands)),
            // Herbie prints a number with its format, and an approximation after what it stands for.
            ("literal" | "approx", ..) if let &[first, second] = operands => {
                self.tasks.push(Task::Visit(if name == "literal" { first } else { second }));
                return Ok(());
            }
            ("while" | "while*", ..) => return self.visit_while(item, name, operands),
            ("for" | "for*" | "tensor" | "tensor*", ..) => return self.visit_count(item, name, operands),
            _ if let Some((task, arity)) = arrays::Task::named(name, operands.len()) => {
                (Task::Array(item, task), Some(arity))
            }
            // Herbie writes constants as calls, like `(PI)`.
            _ if operands.is_empty() && self.constant(item, name) => return Ok(()),
            _ => {
                let own = self.library.functions.keys().map(String::as_str);
                let known = Operator::names().chain(forms::NAMES).map(|name| -> &str { name }).chain(own);
                return Err(ReadError::unknown("operator", written, head.span(), known));
            }
        };
        if arity.map_or(operands.is_empty(), |arity| arity != operands.len()) {
            let wanted = match arity {
                None => "at least 1 argument".into(),
                Some(1) => "1 argument".into(),
                Some(arity) => format!("{arity} arguments"),
            };
            let error = item.error(format!("`{written}` takes {wanted}, not {}", operands.len()));
            return Err(error.with_hint(vocabulary::hint(name, operands.len())));
        }
        self.plan(operands.iter().copied().map(Task::Visit).chain([task]));
        Ok(())
    }

    fn apply(&mut self, item: Sexp<'t>, operator: Operator, count: usize) -> Result<(), ReadError> {
        self.spend(item, operator.cost(count))?;
        let (wanted, result) = operator.signature();
        (0..count).try_for_each(|place| self.expect(count - 1 - place, &wanted.into()))?;
        self.values.truncate(self.values.len() - count);
        let operator = self.direction.map_or(operator, |direction| operator.in_direction(direction));
        self.push(item, Step::Apply(operator, count as u32), result);
        Ok(())
    }

    fn call(&mut self, item: Sexp<'t>, function: &Function) -> Result<(), ReadError> {
        let parameters = &function.script.parameters;
        self.spend(item, if let Step::Inline(body, _) = &function.step { weight_of_graph(body) } else { 1 })?;
        for (place, parameter) in parameters.iter().enumerate() {
            let wanted = Kind { element: Type::Real, lengths: vec![None; parameter.lengths.len()] };
            self.expect(parameters.len() - 1 - place, &wanted)?;
        }
        self.values.truncate(self.values.len() - parameters.len());
        self.unplain += usize::from(!function.script.is_plain);
        if self.callees.last().is_none_or(|last| !Arc::ptr_eq(last, &function.definition)) {
            self.callees.push(function.definition.clone());
        }
        self.push(item, function.step.clone(), function.script.result.clone());
        Ok(())
    }

    /// Checks the type of the value that has so many above it on the stack.
    fn expect(&self, above: usize, wanted: &Kind) -> Result<(), ReadError> {
        let Value { kind, source } = &self.values[self.values.len() - 1 - above];
        if kind.is_like(wanted) {
            Ok(())
        } else {
            Err(source.error(format!("expected {}, not {}", wanted.name(), kind.name())))
        }
    }

    /// Takes a value off the stack, which must be of this type.
    fn take(&mut self, wanted: impl Into<Kind>) -> Result<(), ReadError> {
        self.expect(0, &wanted.into()).map(|()| drop(self.pop()))
    }

    fn pop(&mut self) -> Value<'t> {
        self.values.pop().expect("a task has its operands")
    }
}

/// `(digits mantissa exponent base)`.
fn digits(operands: &[Sexp]) -> Result<Rational, String> {
    let integer = |item: &Sexp| literal::number(item.atom()?)?.ok().filter(Rational::is_integer);
    let integers: Option<Vec<_>> = operands.iter().map(integer).collect();
    match integers.as_deref() {
        Some([mantissa, exponent, base]) if *base >= 2 && *base <= u32::MAX => {
            literal::scaled(mantissa.clone(), base.numer().to_u32_wrapping(), exponent.numer())
        }
        _ => Err("`digits` takes three integers: a mantissa, an exponent, and a base of at least 2".into()),
    }
}

/// A name that can be bound.
pub fn variable(item: Sexp<'_>) -> Result<&str, ReadError> {
    let name = item.atom().filter(|name| literal::number(name).is_none() && !name.starts_with(':'));
    name.ok_or_else(|| item.error("expected a variable's name"))
}
