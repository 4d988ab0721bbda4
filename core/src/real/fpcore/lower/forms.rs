//! The forms that bind names or choose what runs: `let`, `if` and the loops.

use super::Task::{Form, Visit};
use super::{Lowering, Value, variable};
use crate::real::fpcore::ReadError;
use crate::real::fpcore::script::{Kind, Place, Step};
use crate::real::fpcore::sexp::Sexp;
use crate::real::op::Type;

pub const NAMES: [&str; 12] =
    ["let", "let*", "while", "while*", "for", "for*", "tensor", "tensor*", "array", "ref", "size", "dim"];

pub enum Task<'t> {
    /// Takes a value off the stack and names it.
    Bind(&'t str),
    /// The same for a loop's variable, whose lengths may change from turn to turn.
    BindChanging(&'t str),
    /// Takes a value off the stack as the next one of a loop's variable.
    Update(&'t str),
    Unbind(&'t str),

    If,
    Else,
    /// With how many loops and arrays came before the `if`.
    EndIf(Sexp<'t>, usize),

    /// The place that a `while` goes back to.
    Top,
    While {
        is_endless: bool,
    },
    /// The end of a loop's updates.
    Repeat,
    EndWhile,

    Count(usize),
    Next(Vec<&'t str>),
    Collect,
    /// With the lengths that are written as numbers, if the loop gives an array.
    EndCount(Option<Vec<Option<usize>>>),
}

/// A name, and the expressions that are given for it.
type Row<'t, const N: usize> = (&'t str, [Sexp<'t>; N]);

/// Reads `([name expression…] …)`. Unless the names are bound `in_turn`, they must differ.
fn rows<'t, const N: usize>(list: Sexp<'t>, shape: &str, in_turn: bool) -> Result<Vec<Row<'t, N>>, ReadError> {
    let row = |row: Sexp<'t>| {
        let items = row.list().unwrap_or_default();
        let parts = items.split_first().and_then(|(&name, rest)| Some((name, rest.try_into().ok()?)));
        let (name, rest) = parts.ok_or_else(|| row.error(format!("expected `{shape}`")))?;
        Ok((variable(name)?, rest))
    };
    let all = list.list().ok_or_else(|| list.error(format!("expected a list of `{shape}`")))?;
    let rows: Vec<Row<N>> = all.into_iter().map(row).collect::<Result<_, ReadError>>()?;
    let mut names: Vec<_> = rows.iter().map(|row| row.0).filter(|_| !in_turn).collect();
    names.sort_unstable();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(list.error(format!("`{}` is bound twice", pair[0]))),
        None => Ok(rows),
    }
}

/// Visits one expression of each row, and does `then` with its name: at once, or after all are visited.
fn each<'t, const N: usize>(
    rows: &[Row<'t, N>],
    column: usize,
    in_turn: bool,
    then: fn(&'t str) -> Task<'t>,
) -> Vec<super::Task<'t>> {
    let visits = rows.iter().flat_map(|(name, items)| [Some(Visit(items[column])), in_turn.then(|| Form(then(name)))]);
    visits.flatten().chain(rows.iter().rev().filter(|_| !in_turn).map(|(name, _)| Form(then(name)))).collect()
}

fn unbind<'t, const N: usize>(rows: &[Row<'t, N>]) -> Vec<super::Task<'t>> {
    rows.iter().map(|(name, _)| Form(Task::Unbind(name))).collect()
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn visit_let(&mut self, item: Sexp<'t>, operands: &[Sexp<'t>], in_turn: bool) -> Result<(), ReadError> {
        let malformed = || item.error("expected `(let ([name value] …) expression)`");
        let &[bindings, body] = operands else { return Err(malformed()) };
        bindings.list().ok_or_else(malformed)?;
        let rows = rows::<1>(bindings, "[name value]", in_turn)?;
        self.plan([each(&rows, 0, in_turn, Task::Bind), vec![Visit(body)], unbind(&rows)].into_iter().flatten());
        Ok(())
    }

    pub(super) fn visit_if(&mut self, item: Sexp<'t>, [condition, yes, no]: [Sexp<'t>; 3]) -> Result<(), ReadError> {
        let end = Form(Task::EndIf(item, self.unplain));
        self.plan([Visit(condition), Form(Task::If), Visit(yes), Form(Task::Else), Visit(no), end]);
        self.spend(item, 2)
    }

    pub(super) fn visit_while(&mut self, item: Sexp<'t>, name: &str, operands: &[Sexp<'t>]) -> Result<(), ReadError> {
        let &[condition, variables, result] = operands else {
            return Err(item.error(format!("expected `({name} condition ([name first next] …) result)`")));
        };
        let in_turn = name.ends_with('*');
        let rows = rows::<2>(variables, "[name first next]", in_turn)?;
        let is_endless =
            condition.atom() == Some("TRUE") && self.bound("TRUE").is_none() && rows.iter().all(|row| row.0 != "TRUE");
        let parts = [
            each(&rows, 0, in_turn, Task::BindChanging),
            vec![Form(Task::Top), Visit(condition), Form(Task::While { is_endless })],
            each(&rows, 1, in_turn, Task::Update),
            vec![Form(Task::Repeat), Visit(result), Form(Task::EndWhile)],
            unbind(&rows),
        ];
        self.plan(parts.into_iter().flatten());
        self.unplain += 1;
        self.spend(item, 1)
    }

    /// `for` and `for*` give their result after the last turn. `tensor` and `tensor*` give the array of one for each turn.
    pub(super) fn visit_count(&mut self, item: Sexp<'t>, name: &str, operands: &[Sexp<'t>]) -> Result<(), ReadError> {
        let (in_turn, is_tensor) = (name.ends_with('*'), name.starts_with("tensor"));
        let (indices, variables, body) = match (name, operands) {
            ("tensor", &[indices, body]) => (indices, Vec::new(), body),
            ("tensor", _) => return Err(item.error("expected `(tensor ([index length] …) element)`")),
            (_, &[indices, variables, body]) => (indices, rows::<2>(variables, "[name first next]", in_turn)?, body),
            _ => return Err(item.error(format!("expected `({name} ([index length] …) ([name first next] …) result)`"))),
        };
        let indices = rows::<1>(indices, "[index length]", false)?;
        let written = indices.iter().map(|(_, [length])| length.atom()?.parse().ok());
        let (element, result) = match is_tensor {
            true => (vec![Visit(body), Form(Task::Collect)], vec![Form(Task::EndCount(Some(written.collect())))]),
            false => (Vec::new(), vec![Visit(body), Form(Task::EndCount(None))]),
        };
        let parts = [
            indices.iter().map(|(_, [length])| Visit(*length)).chain([Form(Task::Count(indices.len()))]).collect(),
            each(&variables, 0, in_turn, Task::BindChanging),
            vec![Form(Task::Next(indices.iter().map(|row| row.0).collect()))],
            each(&variables, 1, in_turn, Task::Update),
            element,
            vec![Form(Task::Repeat)],
            unbind(&indices),
            result,
            unbind(&variables),
        ];
        self.plan(parts.into_iter().flatten());
        self.unplain += 1;
        self.spend(item, 1)
    }

    fn here(&self) -> Place {
        self.steps.len() as Place
    }

    fn begin(&mut self, step: Step) {
        self.open_steps.push(self.steps.len());
        self.steps.push(step);
    }

    fn last_open(&mut self) -> usize {
        self.open_steps.pop().expect("each form ends after it begins")
    }

    pub(super) fn go_on(&mut self, task: Task<'t>) -> Result<(), ReadError> {
        match task {
            Task::Bind(name) | Task::BindChanging(name) => {
                let mut kind = self.pop().kind;
                kind.lengths
                    .iter_mut()
                    .filter(|_| matches!(task, Task::BindChanging(_)))
                    .for_each(|length| *length = None);
                let place = self.bind(name, kind);
                self.steps.push(Step::Store(place));
            }
            Task::Update(name) => {
                let (place, kind) = self.bound(name).cloned().expect("a loop binds its variables first");
                self.take(kind)?;
                self.steps.push(Step::Store(place));
            }
            Task::Unbind(name) => drop(self.scope.entry(name).or_default().pop()),

            Task::If => self.take(Type::Boolean).map(|()| self.begin(Step::Endless))?,
            Task::Else => self.begin(Step::Endless),
            Task::EndIf(item, unplain) => {
                let yes = self.values[self.values.len() - 2].kind.clone();
                self.expect(0, &yes)?;
                let (kind, _) = (yes.joined(&self.pop().kind), self.pop());
                let (middle, start, end) = (self.last_open(), self.last_open(), self.here());
                let is_plain = unplain == self.unplain && kind.lengths.is_empty();
                self.steps[start] = Step::If { otherwise: middle as Place + 1, end: end + 1, is_plain };
                self.steps[middle] = Step::Else { end };
                self.push(item, Step::EndIf(kind.element), kind);
            }

            Task::Top => self.open_steps.push(self.steps.len()),
            Task::While { is_endless } => {
                self.take(Type::Boolean)?;
                self.steps.extend(is_endless.then_some(Step::Endless));
                self.begin(Step::While { result: 0, end: 0 });
            }
            Task::Repeat => {
                let (test, top) = (self.last_open(), self.last_open());
                self.steps.push(Step::Jump(top as Place));
                let here = self.here();
                if let Step::While { result: exit, .. } | Step::Next { done: exit, .. } = &mut self.steps[test] {
                    *exit = here;
                }
                self.open_steps.push(test);
            }
            Task::EndWhile => {
                let (test, here) = (self.last_open(), self.here());
                if let Step::While { end, .. } = &mut self.steps[test] {
                    *end = here;
                }
            }

            Task::Count(rank) => {
                (0..rank).try_for_each(|_| self.take(Type::Real))?;
                self.begin(Step::Count { rank: rank as u32, end: 0 });
            }
            Task::Next(names) => {
                let first = self.variables;
                names.into_iter().for_each(|name| _ = self.bind(name, Type::Real.into()));
                self.open_steps.push(self.steps.len());
                self.begin(Step::Next { first, done: 0 });
            }
            Task::Collect => self.steps.push(Step::Collect),
            Task::EndCount(outer) => {
                let (_, start, Value { kind, source }) = (self.last_open(), self.last_open(), self.pop());
                let step = Step::EndCount { gives_array: outer.is_some() };
                self.push(source, step, Kind { lengths: [outer.unwrap_or_default(), kind.lengths].concat(), ..kind });
                self.limit_rank(source)?;
                let here = self.here();
                if let Step::Count { end, .. } = &mut self.steps[start] {
                    *end = here;
                }
            }
        }
        Ok(())
    }
}
