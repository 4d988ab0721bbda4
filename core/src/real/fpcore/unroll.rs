//! Running a script, which makes a graph. It computes no number itself: whoever steers it says where each loop ends.

use std::rc::Rc;

use super::script::{Context, Length, Place, Script, Step, weight, weight_of_graph};
use super::vocabulary;
use crate::real::Outcome;
use crate::real::graph::{Builder, Id};
use crate::real::op::{Op, Type};

/// Settles the conditions, lengths and indices that decide which operations a core has.
pub trait Steering {
    /// The value of a node, rounded to a double, with a truth as 1 or 0. The graph only grows from one call to the next.
    fn value(&mut self, graph: &Builder, id: Id) -> Outcome;

    /// Whether there is room for so many more steps.
    fn pay(&mut self, steps: usize) -> bool;

    /// Whether there is a point, so that nothing which depends on it needs to be left open.
    fn has_point(&self) -> bool {
        true
    }
}

/// A number or a truth, or an array of them with its elements in order. A number has no lengths.
#[derive(Clone)]
pub enum Value {
    One(Id),
    Many(Rc<Array>),
    /// It has no shape either.
    Undefined,
}

pub struct Array {
    pub lengths: Vec<usize>,
    pub elements: Vec<Id>,
}

impl Value {
    pub fn new(lengths: Vec<usize>, elements: Vec<Id>) -> Self {
        if lengths.is_empty() { Value::One(elements[0]) } else { Value::Many(Rc::new(Array { lengths, elements })) }
    }

    /// Its lengths and its elements.
    pub fn parts(&self) -> Option<(&[usize], &[Id])> {
        match self {
            Value::One(id) => Some((&[], std::slice::from_ref(id))),
            Value::Many(array) => Some((&array.lengths, &array.elements)),
            Value::Undefined => None,
        }
    }

    /// An array of so many parts, unless they differ in shape.
    fn stacked(outer: Vec<usize>, parts: &[Value]) -> Option<Self> {
        let inner = parts.iter().find_map(Value::parts).map_or(&[][..], |(lengths, _)| lengths);
        let all: Option<Vec<_>> =
            parts.iter().map(|part| part.parts().filter(|own| own.0 == inner).map(|own| own.1)).collect();
        Some(Value::new([&outer, inner].concat(), all?.concat()))
    }

    /// The part at some first indices.
    pub fn at(&self, indices: &[usize]) -> Option<Self> {
        let (lengths, mut elements) = self.parts()?;
        for (place, &index) in indices.iter().enumerate() {
            let stride = elements.len() / Some(*lengths.get(place)?).filter(|&length| index < length)?;
            elements = &elements[index * stride..][..stride];
        }
        Some(Value::new(lengths[indices.len()..].into(), elements.into()))
    }

    fn size(&self) -> usize {
        self.parts().map_or(0, |(_, elements)| elements.len())
    }
}

struct Frame<'a> {
    script: &'a Script,
    context: Context,
    next: usize,
    variables: Vec<Value>,
}

/// The indices of a `for` or a `tensor`.
struct Count {
    lengths: Vec<usize>,
    done: usize,
    collected: Vec<Value>,
}

/// Each method gives nothing if the steering cannot settle something, or has no more room.
pub struct Unrolling<'a> {
    pub graph: Builder,
    steering: &'a mut dyn Steering,
    stack: Vec<Value>,
    /// For each `if` that is running, its condition if that was not decided.
    branches: Vec<Option<Id>>,
    counts: Vec<Count>,
}

impl<'a> Unrolling<'a> {
    pub fn new(steering: &'a mut dyn Steering) -> Self {
        Self { graph: Builder::default(), steering, stack: Vec::new(), branches: Vec::new(), counts: Vec::new() }
    }

    pub fn run(&mut self, script: &Script, context: Context, arguments: Vec<Value>) -> Option<Value> {
        let mut frames = Vec::from_iter(self.enter(script, context, arguments)?);
        while let Some(frame) = frames.last_mut() {
            let Some(step) = frame.script.steps.get(frame.next) else {
                frames.pop();
                continue;
            };
            frame.next += 1;
            self.pay(1)?;
            if let Step::Call(callee, context) = step {
                let arguments = self.take(callee.parameters.len());
                frames.extend(self.enter(callee, *context, arguments)?);
            } else if let Some(place) = self.step(step, frame)? {
                frame.next = place as usize;
            }
        }
        self.stack.pop()
    }

    fn pay(&mut self, steps: usize) -> Option<()> {
        self.steering.pay(steps).then_some(())
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("a step has its operands")
    }

    fn take(&mut self, count: usize) -> Vec<Value> {
        self.stack.split_off(self.stack.len() - count)
    }

    /// A node for a value that is not an array.
    pub fn node(&mut self, value: &Value, kind: Type) -> Id {
        if let Value::One(id) = value {
            return *id;
        }
        let undefined = self.graph.apply(Op::Nan, &[]);
        if kind == Type::Real { undefined } else { self.graph.apply(Op::IsInf, &[undefined]) }
    }

    fn take_nodes(&mut self, count: u32, kind: Type) -> Vec<Id> {
        self.take(count as usize).iter().map(|value| self.node(value, kind)).collect()
    }

    /// Binds the parameters. If an array has the wrong shape there is no frame, and the result is undefined.
    fn enter<'s>(&mut self, script: &'s Script, context: Context, arguments: Vec<Value>) -> Option<Option<Frame<'s>>> {
        self.pay(script.variables as usize)?;
        let (mut variables, mut fits) = (vec![Value::Undefined; script.variables as usize], true);
        for (parameter, argument) in script.parameters.iter().zip(arguments) {
            let (mut named, given) = (parameter.places[1..].iter(), argument.parts().unwrap_or_default().0);
            fits &= given.len() == parameter.lengths.len();
            for (length, &given) in parameter.lengths.iter().zip(given) {
                fits &= match length {
                    Length::Fixed(length) => *length == given,
                    Length::Named(_) => {
                        let (id, variable) = (self.graph.literal(given), &mut variables[*named.next()? as usize]);
                        !matches!(std::mem::replace(variable, Value::One(id)), Value::One(earlier) if earlier != id)
                    }
                };
            }
            variables[parameter.places[0] as usize] = argument;
        }
        self.stack.extend((!fits).then_some(Value::Undefined));
        Some(fits.then_some(Frame { script, context, next: 0, variables }))
    }

    /// Says where to go on, if that is not the next step.
    fn step(&mut self, step: &Step, frame: &mut Frame) -> Option<Option<Place>> {
        let value = match *step {
            Step::Literal(ref number) => {
                self.pay(weight(number))?;
                Value::One(self.graph.literal(&**number))
            }
            Step::Constant(ref name) => Value::One(vocabulary::constant(&mut self.graph, name)?.0),
            Step::Load(place) => frame.variables[place as usize].clone(),
            Step::Apply(operator, count) => {
                self.pay(operator.cost(count as usize) - 1)?;
                let operands = self.take_nodes(count, operator.signature().0);
                Value::One(operator.build(&mut self.graph, frame.context, &operands))
            }
            Step::Inline(ref body, count) => {
                self.pay(weight_of_graph(body))?;
                let operands = self.take_nodes(count, Type::Real);
                Value::One(self.graph.inline(body, &operands))
            }
            Step::Array(count) => {
                let parts = self.take(count as usize);
                self.stacked(vec![count as usize], parts)?
            }
            Step::Ref(count) => {
                let (indices, array) = (self.wholes(count)?, self.pop());
                let part = indices.and_then(|indices| array.at(&indices)).unwrap_or(Value::Undefined);
                self.pay(part.size()).map(|()| part)?
            }
            Step::Size => {
                let (axis, array) = (self.wholes(1)?, self.pop());
                let length = axis.zip(array.parts()).and_then(|(axis, (lengths, _))| lengths.get(axis[0]));
                length.map_or(Value::Undefined, |&length| Value::One(self.graph.literal(length)))
            }
            Step::Dim(rank) => self.pop().parts().map_or(Value::Undefined, |_| Value::One(self.graph.literal(rank))),
            _ => return self.control(step, frame),
        };
        self.stack.push(value);
        Some(None)
    }

    /// The steps of branches and loops.
    fn control(&mut self, step: &Step, frame: &mut Frame) -> Option<Option<Place>> {
        match *step {
            Step::Store(place) => frame.variables[place as usize] = self.pop(),
            Step::If { otherwise, end, is_plain } => {
                let condition = self.take_nodes(1, Type::Boolean)[0];
                let outcome = if is_plain { Outcome::Unknown } else { self.steering.value(&self.graph, condition) };
                match outcome {
                    Outcome::Value(truth) => {
                        self.branches.push(None);
                        return Some((truth == 0.0).then_some(otherwise));
                    }
                    Outcome::Invalid => return self.undefined_until(end),
                    _ if is_plain || !self.steering.has_point() => self.branches.push(Some(condition)),
                    _ => return None,
                }
            }
            Step::Else { end } => return Some(self.branches.last()?.is_none().then_some(end)),
            Step::EndIf(kind) => {
                if let Some(condition) = self.branches.pop()? {
                    let (no, yes) = (self.pop(), self.pop());
                    let chosen = self.choice(condition, [yes, no], kind)?;
                    self.stack.push(chosen);
                }
            }
            Step::While { result, end } => {
                let condition = self.take_nodes(1, Type::Boolean)[0];
                return match self.steering.value(&self.graph, condition) {
                    Outcome::Value(truth) => Some((truth == 0.0).then_some(result)),
                    Outcome::Invalid => self.undefined_until(end),
                    _ => None,
                };
            }
            Step::Jump(place) => return Some(Some(place)),
            Step::Count { rank, end } => {
                let Some(lengths) = self.wholes(rank)? else { return self.undefined_until(end) };
                self.pay(lengths.iter().try_fold(1_usize, |all, &length| all.checked_mul(length))?)?;
                self.counts.push(Count { lengths, done: 0, collected: Vec::new() });
            }
            Step::Next { first, done } => {
                let count = self.counts.last_mut()?;
                if count.lengths.contains(&0) || count.done == count.lengths.iter().product::<usize>() {
                    return Some(Some(done));
                }
                // The last index changes fastest.
                let mut rest = count.done;
                for (variable, &length) in frame.variables[first as usize..].iter_mut().zip(&count.lengths).rev() {
                    (*variable, rest) = (Value::One(self.graph.literal(rest % length)), rest / length);
                }
                count.done += 1;
            }
            Step::Collect => {
                let element = self.pop();
                self.counts.last_mut()?.collected.push(element);
            }
            Step::EndCount { gives_array } => {
                let Count { lengths, collected, .. } = self.counts.pop()?;
                let array = if gives_array { Some(self.stacked(lengths, collected)?) } else { None };
                self.stack.extend(array);
            }
            _ => return None,
        }
        Some(None)
    }

    fn undefined_until(&mut self, end: Place) -> Option<Option<Place>> {
        self.stack.push(Value::Undefined);
        Some(Some(end))
    }

    fn stacked(&mut self, lengths: Vec<usize>, parts: Vec<Value>) -> Option<Value> {
        self.pay(parts.iter().map(Value::size).sum())?;
        Some(Value::stacked(lengths, &parts).unwrap_or(Value::Undefined))
    }

    /// Element by element. There is no one graph for branches that differ in shape.
    fn choice(&mut self, condition: Id, [yes, no]: [Value; 2], kind: Type) -> Option<Value> {
        if let (Value::Many(yes), Value::Many(no)) = (&yes, &no) {
            (yes.lengths == no.lengths && self.steering.pay(yes.elements.len())).then_some(())?;
            let pairs = yes.elements.iter().zip(&no.elements);
            let elements = pairs.map(|(&yes, &no)| self.graph.apply(Op::If, &[condition, yes, no])).collect();
            return Some(Value::new(yes.lengths.clone(), elements));
        }
        (!matches!(yes, Value::Many(_)) && !matches!(no, Value::Many(_))).then_some(())?;
        let operands = [condition, self.node(&yes, kind), self.node(&no, kind)];
        Some(Value::One(self.graph.apply(Op::If, &operands)))
    }

    /// Takes so many lengths or indices. They are undefined unless each is a whole number from 0 on.
    fn wholes(&mut self, count: u32) -> Option<Option<Vec<usize>>> {
        let mut wholes = Vec::new();
        for id in self.take_nodes(count, Type::Real) {
            let value = match self.graph.graph().literal(id) {
                Some(number) => number.is_integer().then(|| number.to_f64()),
                None => {
                    let floor = self.graph.apply(Op::Floor, &[id]);
                    let is_whole = self.graph.apply(Op::Equal, &[floor, id]);
                    match [is_whole, floor].map(|id| self.steering.value(&self.graph, id)) {
                        [Outcome::Value(1.0), Outcome::Value(value)] => Some(value),
                        [Outcome::Value(0.0) | Outcome::Invalid, _] => None,
                        _ => return None,
                    }
                }
            };
            wholes.push(value.filter(|&value| value >= 0.0).map(|value| value as usize));
        }
        Some(wholes.into_iter().collect())
    }
}
