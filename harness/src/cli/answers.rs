//! What `eval` prints for one point: a status and a value, which may be an array.

use lastbit_core::real::{Core, Digits, Evaluator, Outcome};

use crate::measure::trace::{outcome_text, status};

pub struct Answer {
    /// That of the first element which has no value, if there is one.
    pub status: &'static str,
    lengths: Vec<usize>,
    /// The value of each element, or else its status.
    pub elements: Vec<Result<String, &'static str>>,
}

impl Answer {
    /// In the core's format, or in so many decimal digits.
    pub fn new(core: &Core, evaluator: &mut Evaluator, point: &[f64], digits: Option<usize>) -> Self {
        let in_format = |&outcome: &Outcome| outcome_text(core, outcome).1.ok_or(status(outcome));
        let elements: Vec<_> = match digits {
            Some(count) => evaluator.eval_digits(point, count).into_iter().map(in_digits).collect(),
            None => evaluator.eval_outputs(point).iter().map(in_format).collect(),
        };
        let status = elements.iter().find_map(|element| element.as_ref().err().copied()).unwrap_or("ok");
        Self { status, lengths: evaluator.lengths().into(), elements }
    }

    /// Like `[[1.0, 2.0], [3.0, invalid]]`. It is only a status if no element has anything else.
    pub fn text(&self) -> String {
        if self.elements.iter().all(|element| *element == Err(self.status)) {
            return self.status.into();
        }
        let texts = self.elements.iter().map(|element| element.clone().unwrap_or_else(String::from)).collect();
        let rows = |parts: Vec<String>, &length: &usize| {
            parts.chunks(length).map(|row| format!("[{}]", row.join(", "))).collect()
        };
        self.lengths.iter().rev().fold(texts, rows).concat()
    }
}

fn in_digits(digits: Digits) -> Result<String, &'static str> {
    match digits {
        Digits::Value(decimal) => Ok(decimal.to_string()),
        Digits::Infinite { is_negative } => Ok(if is_negative { "-inf" } else { "inf" }.into()),
        Digits::Invalid => Err(status(Outcome::Invalid)),
        Digits::Excluded => Err(status(Outcome::Excluded)),
        _ => Err(status(Outcome::Unknown)),
    }
}
