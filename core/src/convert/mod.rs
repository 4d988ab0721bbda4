//! Conversion between decimal and binary by unrounded scaling, after Russ Cox, "Floating-Point Printing and Parsing
//! Can Be Simple And Fast". `scale` is the primitive; `parse` and `print` are built on it.

pub mod column;
mod expansion;
mod lanes;
pub mod parse;
pub mod powers;
pub mod print;
pub mod scale;
mod unrounded;
