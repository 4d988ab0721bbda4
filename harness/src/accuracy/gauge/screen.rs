//! Screening a subject's answers in lanes, which give the right answer and a bound on each error for about what the call
//! itself costs. The oracle sees whatever they leave open, whatever may be a record, and a sample of the rest.

use anyhow::{Result, ensure};
use lastbit_core::Format;
use lastbit_core::real::Core;
use lastbit_core::real::audit::{COLUMN, Column};

use super::Gauge;
use crate::job::{Bulk, Callee, Inputs};
use crate::oracle::Function;

/// One input in so many is audited. That takes the oracle about a fiftieth of the time.
const AUDIT_STRIDE: u64 = 1 << 14;
/// The oracle sees at most so many possible records from one request. More come only where errors are nearly all equal.
const MAX_CANDIDATES: usize = 32;
/// A record is exact to within this many ulps, which is more than the lanes' own doubt and less than is printed.
const TOLERANCE: f64 = 1.0 / (1 << 16) as f64;

/// The function as an expression.
pub fn core(Callee { function, format, .. }: Callee) -> Core {
    let names = ["x", "y", "z"][..function.arity()].join(" ");
    let body = match function {
        Function::Exp10 => "(pow 10 x)".into(),
        Function::Rsqrt => "(/ 1 (sqrt x))".into(),
        Function::Sinpi | Function::Cospi | Function::Tanpi => format!("({} (* PI x))", &function.name()[..3]),
        _ => format!("({function} {names})"),
    };
    let precision = format!("(float {} {})", format.width() - format.precision(), format.width());
    format!("(FPCore ({names}) :precision {precision} {body})").parse().expect("FPCore has every other function")
}

/// The values of patterns, which for the usual formats takes one instruction each.
#[inline]
fn widen(format: Format, values: &mut [f64], bits: impl Fn(usize) -> u64) {
    let places = values.iter_mut().enumerate();
    match format {
        Format::F64 => places.for_each(|(lane, value)| *value = f64::from_bits(bits(lane))),
        Format::F32 => places.for_each(|(lane, value)| *value = f32::from_bits(bits(lane) as u32).into()),
        _ => places.for_each(|(lane, value)| *value = format.to_f64(bits(lane))),
    }
}

impl Gauge<'_> {
    /// Measures the calls that were last asked, and returns about how many ulps each is off.
    pub fn measure(&mut self, bulk: &Bulk) -> Result<&mut [f64]> {
        let (format, arity, count) = (self.callee.format, self.callee.function.arity(), bulk.count());
        let (mut arguments, [mut got, mut right]): ([Column; 3], [Column; 2]) =
            ([[0.0; COLUMN]; 3], [[0.0; COLUMN]; 2]);
        let (mut candidates, mut errors) = (Vec::new(), std::mem::take(&mut self.errors));
        errors.resize(count.next_multiple_of(COLUMN), 0.0);
        for (start, errors) in (0..count).step_by(COLUMN).zip(errors.as_chunks_mut().0) {
            let lanes = COLUMN.min(count - start);
            for (place, column) in arguments[..arity].iter_mut().enumerate() {
                match &bulk.inputs {
                    Inputs::Listed(all) => {
                        widen(format, &mut column[..lanes], |lane| all[(start + lane) * arity + place])
                    }
                    Inputs::Run { first, .. } => {
                        widen(format, &mut column[..lanes], |lane| first + (start + lane) as u64)
                    }
                }
            }
            let results = &self.results[start..][..lanes];
            widen(format, &mut got[..lanes], |lane| results[lane]);
            let summary = self.stage.run(&arguments[..arity], &got, lanes, &mut right, errors);

            // In most columns every answer is settled, none is a record, and at most a few are misrounded.
            let record = self.least_record(summary.reach);
            let is_quiet = lanes == COLUMN && self.unanswered.is_empty() && summary.worst <= record.min(f64::MAX);
            let needs_example = summary.misrounded > 0 && self.measured.worst_misrounded.is_none();
            if is_quiet && !needs_example && self.until_audit >= lanes as u64 {
                self.measured.misrounded += u64::from(summary.misrounded);
                self.until_audit -= lanes as u64;
                continue;
            }
            let is_plain = |lane: usize| {
                let has_zero = arguments[..arity].iter().any(|column| column[lane] == 0.0);
                let is_signed_alike = got[lane].is_sign_negative() == right[lane].is_sign_negative();
                !has_zero && !right[lane].is_nan() && !got[lane].is_nan() && is_signed_alike
            };
            for (lane, index) in (start..start + lanes).enumerate() {
                let (is_misrounded, point) = (got[lane] != right[lane], || bulk.point(index));
                if self.unanswered.binary_search(&index).is_ok() {
                    errors[lane] = 0.0;
                } else if !is_plain(lane) {
                    errors[lane] = self.confirm_and_count(point(), self.results[index]);
                } else if self.until_audit == 0 || (is_misrounded && self.measured.worst_misrounded.is_none()) {
                    self.audit(point(), self.results[index], right[lane], errors[lane])?;
                } else {
                    (self.measured.misrounded, self.until_audit) =
                        (self.measured.misrounded + u64::from(is_misrounded), self.until_audit - 1);
                    candidates
                        .extend((errors[lane] > record).then(|| (index, self.measured.stretch(arguments[0][lane]))));
                }
            }
        }

        candidates.sort_unstable_by(|a, b| errors[b.0].total_cmp(&errors[a.0]).then(a.cmp(b)));
        let mut left = MAX_CANDIDATES;
        for (index, stretch) in candidates {
            let record = self.measured.curve[stretch].unwrap_or(-1.0);
            if errors[index] > record && left > 0 {
                (errors[index], left) = (self.confirm(bulk.point(index), self.results[index]).0, left - 1);
            }
            self.measured.is_exact &= errors[index] <= self.measured.max_ulps().unwrap_or(0.0) + TOLERANCE;
        }
        self.errors = errors;
        Ok(&mut self.errors[..count])
    }

    /// The least of the records of the stretches from one argument to another.
    fn least_record(&self, [least, most]: [f64; 2]) -> f64 {
        let stretches =
            self.measured.curve.get(self.measured.stretch(least)..=self.measured.stretch(most)).unwrap_or_default();
        stretches.iter().map(|record| record.unwrap_or(-1.0)).fold(f64::INFINITY, f64::min)
    }

    fn audit(&mut self, point: [u64; 3], got: u64, right: f64, bound: f64) -> Result<()> {
        let (ulps, confirmed) = self.confirm(point, got);
        ensure!(
            confirmed.right == self.callee.format.round(right) && ulps <= bound + TOLERANCE,
            "lastbit itself is wrong, so please report this: on `{}` its lanes give {right:e} and at most {bound} ulps, and its \
             oracle {:e} and {ulps} ulps",
            self.callee.case(&point),
            self.callee.format.to_f64(confirmed.right)
        );
        (self.measured.misrounded, self.until_audit) =
            (self.measured.misrounded + u64::from(confirmed.is_misrounded), AUDIT_STRIDE);
        Ok(())
    }

    fn confirm_and_count(&mut self, point: [u64; 3], got: u64) -> f64 {
        let (ulps, confirmed) = self.confirm(point, got);
        self.measured.misrounded += u64::from(confirmed.is_misrounded);
        ulps
    }
}
