//! The right answer, from exact rationals and MPFR. Nothing here calls the numerics that it judges: of
//! `lastbit-core` it uses only the description of a format, the shape of an expression, the guard on
//! MPFR's exponent range, and the estimates of what MPFR's functions cost.

mod conversion;
mod decimal;
mod effort;
mod enclosure;
mod erf;
mod error;
mod function;
mod rational;
mod real;
#[cfg(test)]
mod tests;
mod value;

pub use conversion::{Special, parse, round, shortest, show, special, value};
pub use decimal::Decimal;
pub use effort::Effort;
pub use error::{UNBOUNDED_ULPS, bounded, ulps};
pub use function::{Function, Real, call, call_directed};
pub use rational::floor_log2;
pub use real::{Answer, apply, approximate, evaluate, nodes};
pub use value::Value;
