//! Cores that are made from another: with other properties or arguments, or for one element of its value.

use std::collections::HashMap;
use std::sync::Arc;

use super::expression::Expression;
use super::script::{Context, Length, Parameter, Script, Step};
use super::unroll::Steering;
use super::{Core, ReadError};
use crate::real::graph::Graph;
use crate::real::limits::{MAX_ELEMENTS, MAX_OPERATIONS};
use crate::real::op::Type;
use crate::{Direction, Format};

/// Each index of an array with these lengths, in order.
pub fn indices(lengths: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..lengths.iter().product()).map(move |mut rest: usize| {
        let mut index: Vec<_> = lengths.iter().rev().map(|length| (rest % length, rest /= length).0).collect();
        index.reverse();
        index
    })
}

/// Like `[1][0]`.
fn subscripts(index: &[usize]) -> String {
    index.iter().map(|index| format!("[{index}]")).collect()
}

impl Core {
    pub(super) fn new(precondition: Option<Script>, body: Script, context: Context, allowance: &mut usize) -> Core {
        let core = Core {
            name: None,
            offset: 0,
            arguments: Vec::new(),
            argument_formats: Vec::new(),
            context,
            lengths: body.parameters.iter().map(Parameter::usual_lengths).collect(),
            values: None,
            element: Vec::new(),
            precondition: precondition.map(|script| Expression::new(Arc::new(script))),
            body: Expression::new(Arc::new(body)),
        };
        core.remade_within(allowance)
    }

    /// With the arguments and the graphs that go with its other fields.
    fn remade_within(mut self, allowance: &mut usize) -> Core {
        let parameters = self.body.script.parameters.iter().zip(&self.lengths).filter(|_| self.values.is_none());
        let arguments = parameters.flat_map(|(parameter, lengths)| {
            indices(lengths).map(|index| (parameter.name.clone() + &subscripts(&index), parameter.format))
        });
        (self.arguments, self.argument_formats) = arguments.unzip();
        self.precondition = self.precondition.as_ref().map(|own| own.for_any_point(&self, allowance));
        self.body = self.body.for_any_point(&self, allowance);
        self
    }

    fn remade(self) -> Core {
        self.remade_within(&mut { MAX_OPERATIONS })
    }

    /// The same function, with no point excluded.
    pub fn without_precondition(&self) -> Core {
        Core { precondition: None, ..self.clone() }
    }

    /// The same function, rounded in another direction, as if that were its `:round`.
    ///
    /// ```
    /// use lastbit_core::Direction;
    /// use lastbit_core::real::{Core, Evaluator, Outcome, Program};
    ///
    /// let core = "tanh(x)".parse::<Core>()?.with_direction(Direction::ToZero);
    /// assert_eq!(Evaluator::new(&Program::new(&core)).eval(&[1e300]), Outcome::Value(1_f64.next_down()));
    /// # Ok::<(), lastbit_core::real::ReadError>(())
    /// ```
    pub fn with_direction(&self, direction: Direction) -> Core {
        Core { context: Context { direction, ..self.context }, ..self.clone() }.remade()
    }

    /// The function at one point of real numbers, which need not be floats. Each value is the text of a number, or of a
    /// formula with no variables. The result has no arguments.
    ///
    /// ```
    /// use lastbit_core::real::{Core, Evaluator, Outcome, Program};
    ///
    /// let core = "3 * x - y".parse::<Core>()?.at_exact(&["0.1", "3/10"])?;
    /// assert_eq!(Evaluator::new(&Program::new(&core)).eval(&[]), Outcome::Value(0.0));
    /// # Ok::<(), lastbit_core::real::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// If a value cannot be read. The error's span is in that value's text.
    ///
    /// # Panics
    /// If there is not one value for each argument.
    pub fn at_exact(&self, values: &[impl AsRef<str>]) -> Result<Core, ReadError> {
        assert_eq!(values.len(), self.arguments.len(), "the point has the wrong number of arguments");
        let read = |text: &str| match Core::with_variables(text, &[""; 0])? {
            core if core.arguments.is_empty() && core.body.script.is_plain => Ok(core.body.graph),
            _ => Err(ReadError::new("expected a number, or a formula with no variables", 0..text.len())),
        };
        let values = values.iter().map(|text| read(text.as_ref())).collect::<Result<Vec<_>, _>>()?;
        Ok(Core { values: self.values.clone().or(Some(values)), ..self.clone() }.remade())
    }

    /// The same function, with each length that it leaves open as long as some names need. Those are names of elements,
    /// like `v[0]` or `A[1][2]`. Any other is passed over, as are lengths past the limit on arrays.
    pub fn fitted_to(&self, names: &[impl AsRef<str>]) -> Core {
        let (parameters, mut named) = (&self.body.script.parameters, HashMap::<&str, usize>::new());
        let arrays: HashMap<_, _> = parameters.iter().map(|parameter| (parameter.name.as_str(), parameter)).collect();
        for (name, index) in names.iter().filter_map(|name| name.as_ref().strip_suffix(']')?.split_once('[')) {
            for (length, index) in arrays.get(name).iter().flat_map(|array| &array.lengths).zip(index.split("][")) {
                if let (Length::Named(length), Ok(index @ ..MAX_ELEMENTS)) = (length, index.parse::<usize>()) {
                    named.entry(length).and_modify(|most| *most = (index + 1).max(*most)).or_insert(index + 1);
                }
            }
        }
        let fit = |(length, &now): (&Length, &usize)| match length {
            Length::Named(name) => named.get(name.as_str()).copied().unwrap_or(now),
            Length::Fixed(_) => now,
        };
        let fitted =
            parameters.iter().zip(&self.lengths).map(|(own, now)| own.lengths.iter().zip(now).map(fit).collect());
        let lengths: Vec<Vec<_>> = fitted.collect();
        let sizes =
            lengths.iter().filter(|own| !own.is_empty()).map(|own| own.iter().copied().fold(1, usize::saturating_mul));
        let is_new =
            lengths != self.lengths && self.values.is_none() && sizes.fold(0, usize::saturating_add) <= MAX_ELEMENTS;
        if is_new { Core { lengths, ..self.clone() }.remade() } else { self.clone() }
    }

    /// A core for each element of its value, with the element's subscripts after its name. A core whose value is a number
    /// has only itself. There are none if the lengths depend on the point.
    pub fn elements(&self) -> impl Iterator<Item = Core> {
        let lengths = self.lengths().map_or(vec![0], Vec::from);
        Vec::from_iter(indices(&lengths)).into_iter().enumerate().map(|(place, index)| {
            let mut core = Core { name: self.name.clone().map(|name| name + &subscripts(&index)), ..self.clone() };
            if !index.is_empty() {
                let graph = &self.body.graph;
                let output = graph.outputs[if self.body.is_unrolled { place } else { 0 }];
                (core.body.graph, core.body.lengths) = (Arc::new(graph.needed_for(&[output])), Some(Vec::new()));
                core.element.extend(index);
            }
            core
        })
    }

    /// The subscripts of each element of an array with these lengths, like `[1][0]`.
    #[doc(hidden)]
    pub fn subscripts(lengths: &[usize]) -> Vec<String> {
        indices(lengths).map(|index| subscripts(&index)).collect()
    }

    /// With no precondition, and the body that it has at one point, if `steering` can settle every loop there.
    #[doc(hidden)]
    pub fn steered(&self, steering: &mut dyn Steering) -> Option<Core> {
        Some(Core { body: self.body.steered(self, steering)?, ..self.without_precondition() })
    }

    /// The same for its precondition, if it has one.
    pub(in crate::real) fn steered_precondition(&self, steering: &mut dyn Steering) -> Option<Arc<Graph>> {
        Some(self.precondition.as_ref()?.steered(self, steering)?.graph)
    }

    /// The same arguments and format, with another body and no precondition.
    #[doc(hidden)]
    pub fn with_body(&self, body: Graph) -> Core {
        let (graph, count) = (Arc::new(body), self.arguments.len() as u32);
        let parameter = |(place, (name, &format)): (u32, (&String, &Format))| Parameter {
            name: name.clone(),
            lengths: Vec::new(),
            format,
            is_whole: false,
            places: vec![place],
        };
        let script = Script {
            parameters: (0..).zip(self.arguments.iter().zip(&self.argument_formats)).map(parameter).collect(),
            steps: (0..count).map(Step::Load).chain([Step::Inline(graph.clone(), count)]).collect(),
            variables: count,
            result: Type::Real.into(),
            is_plain: true,
            text: String::new(),
            callees: Vec::new(),
        };
        let body = Expression { script: Arc::new(script), graph, is_unrolled: true, lengths: Some(Vec::new()) };
        let lengths = vec![Vec::new(); self.arguments.len()];
        Core { body, lengths, values: None, element: Vec::new(), ..self.without_precondition() }
    }
}
