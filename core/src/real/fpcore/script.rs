//! An expression as steps for a stack machine, with its names resolved and its types checked. Running the steps makes a
//! graph, in which loops are unrolled and arrays are taken apart.

use std::sync::Arc;

use rug::Rational;

use super::vocabulary::Operator;
use crate::real::graph::Graph;
use crate::real::op::Type;
use crate::{Direction, Format};

/// What an expression denotes: numbers or truths, in an array of some shape. A length may depend on the point.
#[derive(Clone, Debug, PartialEq)]
pub struct Kind {
    pub element: Type,
    pub lengths: Vec<Option<usize>>,
}

impl From<Type> for Kind {
    fn from(element: Type) -> Self {
        Self { element, lengths: Vec::new() }
    }
}

impl Kind {
    pub fn is_like(&self, other: &Kind) -> bool {
        (self.element, self.lengths.len()) == (other.element, other.lengths.len())
    }

    /// With only the lengths that the other has too.
    pub fn joined(mut self, other: &Kind) -> Self {
        self.lengths
            .iter_mut()
            .zip(&other.lengths)
            .filter(|(own, other)| own != other)
            .for_each(|(own, _)| *own = None);
        self
    }

    pub fn name(&self) -> String {
        let element = if self.element == Type::Real { "number" } else { "boolean" };
        match self.lengths.len() {
            0 => format!("a {element}"),
            1 => format!("an array of {element}s"),
            rank => format!("an array of {element}s with {rank} dimensions"),
        }
    }
}

/// A place in a script, or a variable of it.
pub type Place = u32;

#[derive(Clone, Debug)]
pub enum Step {
    Literal(Box<Rational>),
    Constant(Box<str>),
    Load(Place),
    Store(Place),
    /// Replaces so many values by an operator's result.
    Apply(Operator, u32),
    /// Replaces so many values by the result of a core that is plain.
    Inline(Arc<Graph>, u32),
    Call(Arc<Script>, Context),

    /// Takes a condition. Unless that is decided, both branches run. It must be decided if one of them is not plain.
    If {
        otherwise: Place,
        end: Place,
        is_plain: bool,
    },
    Else {
        end: Place,
    },
    EndIf(Type),

    /// Takes a condition, and leaves the loop for its result if that is false. If it is undefined, so is the whole.
    While {
        result: Place,
        end: Place,
    },
    /// A loop whose condition is `TRUE`.
    Endless,
    Jump(Place),
    /// Takes so many lengths, and begins to count through them. If one is undefined, so is the whole.
    Count {
        rank: u32,
        end: Place,
    },
    /// Puts the next indices in the variables from `first` on, or goes to `done` when there are no more.
    Next {
        first: Place,
        done: Place,
    },
    /// Takes a value as the element at the present indices.
    Collect,
    /// Ends the count, and gives the array that it collected if it is to.
    EndCount {
        gives_array: bool,
    },

    Array(u32),
    /// Takes an array and so many indices.
    Ref(u32),
    Size,
    /// Takes a value, and gives this number of dimensions.
    Dim(u32),
}

/// The properties of a core that bear on its operators: `isnormal` reads the format, and `nearbyint` the direction.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    pub format: Format,
    pub direction: Direction,
}

#[derive(Clone, Debug)]
pub enum Length {
    Fixed(usize),
    /// Any length, which this name then stands for.
    Named(String),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub lengths: Vec<Length>,
    pub format: Format,
    /// Whether it has `:precision integer`.
    pub is_whole: bool,
    /// Its variable, and then that of each length that has a name.
    pub places: Vec<Place>,
}

#[derive(Debug)]
pub struct Script {
    pub parameters: Vec<Parameter>,
    pub steps: Vec<Step>,
    pub variables: u32,
    pub result: Kind,
    /// It has no loop and no array, and calls nothing that has.
    pub is_plain: bool,
    /// Unless it is plain: the expression on one line, and the named cores that it needs before it.
    pub text: String,
    pub callees: Vec<Arc<Definition>>,
}

/// A named core, on one line.
#[derive(Debug)]
pub struct Definition {
    /// Where it starts in its text.
    pub offset: usize,
    pub text: String,
    pub callees: Vec<Arc<Definition>>,
}

impl Drop for Definition {
    /// A long chain of calls must not recurse.
    fn drop(&mut self) {
        while let Some(callee) = self.callees.pop() {
            self.callees
                .extend(Arc::into_inner(callee).into_iter().flat_map(|mut own| std::mem::take(&mut own.callees)));
        }
    }
}

impl Drop for Script {
    /// The same for a chain of scripts.
    fn drop(&mut self) {
        while let Some(step) = self.steps.pop() {
            if let Step::Call(callee, _) = step {
                self.steps
                    .extend(Arc::into_inner(callee).into_iter().flat_map(|mut own| std::mem::take(&mut own.steps)));
            }
        }
    }
}

/// A literal counts as one operation for every 256 bits.
pub fn weight(number: &Rational) -> usize {
    (number.numer().significant_digits::<u64>() + number.denom().significant_digits::<u64>()) / 4
}

/// The operations that copying a graph counts as.
pub fn weight_of_graph(graph: &Graph) -> usize {
    graph.nodes.len() + graph.literals.iter().map(weight).sum::<usize>()
}
