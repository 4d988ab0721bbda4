//! The operators that make and read arrays.

use super::Lowering;
use crate::real::fpcore::ReadError;
use crate::real::fpcore::script::{Kind, Step};
use crate::real::fpcore::sexp::Sexp;
use crate::real::op::Type;

/// An array with more dimensions than this, each of length 2, would be past the limit on operations.
pub const MAX_RANK: usize = 22;

pub enum Task {
    Array(usize),
    Ref(usize),
    Size,
    Dim,
}

impl Task {
    /// The task and its number of operands, for a list that has `given` of them.
    pub fn named(name: &str, given: usize) -> Option<(Task, usize)> {
        Some(match name {
            "array" => (Task::Array(given), given),
            "ref" => (Task::Ref(given.max(2) - 1), given.max(2)),
            "size" => (Task::Size, 2),
            "dim" => (Task::Dim, 1),
            _ => return None,
        })
    }
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn apply_to_array(&mut self, item: Sexp<'t>, task: Task) -> Result<(), ReadError> {
        self.unplain += 1;
        let (step, kind) = match task {
            Task::Array(count) => {
                let mut kind =
                    self.values[self.values.len() - count..].first().map_or(Type::Real.into(), |it| it.kind.clone());
                for _ in 0..count {
                    self.expect(0, &kind)?;
                    let part = self.pop();
                    let differ = |(a, b): (&Option<usize>, &Option<usize>)| a.zip(*b).is_some_and(|(a, b)| a != b);
                    if part.kind.lengths.iter().zip(&kind.lengths).any(differ) {
                        return Err(part.source.error("the parts of an array must have one shape"));
                    }
                    kind = kind.joined(&part.kind);
                }
                kind.lengths.insert(0, Some(count));
                (Step::Array(count as u32), kind)
            }
            Task::Ref(count) => {
                (0..count).try_for_each(|_| self.take(Type::Real))?;
                let array = self.take_array(count)?;
                (Step::Ref(count as u32), Kind { lengths: array.lengths[count..].into(), ..array })
            }
            Task::Size => {
                self.take(Type::Real).and_then(|()| self.take_array(1)).map(|_| (Step::Size, Type::Real.into()))?
            }
            Task::Dim => (Step::Dim(self.pop().kind.lengths.len() as u32), Type::Real.into()),
        };
        self.push(item, step, kind);
        self.limit_rank(item).and_then(|()| self.spend(item, 1))
    }

    /// Of the value on top of the stack.
    pub(super) fn limit_rank(&self, item: Sexp) -> Result<(), ReadError> {
        match self.values.last().is_some_and(|value| value.kind.lengths.len() > MAX_RANK) {
            true => Err(item.error(format!("an array is limited to {MAX_RANK} dimensions"))),
            false => Ok(()),
        }
    }

    /// Takes an array of at least so many dimensions off the stack.
    fn take_array(&mut self, rank: usize) -> Result<Kind, ReadError> {
        let array = self.pop();
        let wanted = Kind { element: array.kind.element, lengths: vec![None; rank] };
        match array.kind.lengths.len() >= rank {
            true => Ok(array.kind),
            false => Err(array.source.error(format!("expected {}, not {}", wanted.name(), array.kind.name()))),
        }
    }
}
