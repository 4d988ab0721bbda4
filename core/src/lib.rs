//! Floats, right to the last bit.
//!
//! **Conversion** between decimal text and binary floats is `no_std`, allocates nothing and has no dependency.
//!
//! ```
//! let x: f64 = lastbit_core::parse("0.1")?;
//! assert_eq!(lastbit_core::Buffer::new().format(x + 0.2), "0.30000000000000004");
//!
//! let mut text = String::new();
//! lastbit_core::write_places(&mut text, x, 20)?;
//! assert_eq!(text, "0.10000000000000000555");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! **Evaluation** of real expressions, rounded once, is in the module `real`.
//!
//! | Feature | Default | Adds |
//! | --- | --- | --- |
//! | `real` | yes | The module `real`. It needs `std` and links GMP and MPFR, which are LGPL |
//! | `std` | yes | Columns look for AVX2 at run time. Without it, they use AVX2 only if the build has that enabled |
//! | `half` | no | Conversion of `half::f16` and `half::bf16` |

#![cfg_attr(not(any(feature = "std", test)), no_std)]

mod convert;
mod direction;
mod format;
#[cfg(feature = "real")]
pub mod real;

pub use convert::column::{ColumnError, read_column, write_column};
pub use convert::parse::{ParseError, parse, parse_hex, parse_partial};
pub use convert::print::{Buffer, print_digits, print_places, print_shortest, write_digits, write_places};
pub use direction::Direction;
pub use format::{Float, Format};

/// The inner parts that lastbit's own proof and fuzz targets examine. Not a stable interface.
#[doc(hidden)]
pub mod audit {
    pub use crate::convert::column::{read_portably, write_portably};
    pub use crate::convert::powers::{MAX_POWER, power_of_ten};
    pub use crate::convert::scale::{PROVED, Widths, checked_scale};
}
