//! Constants and tables, each computed by MPFR when it is first needed and then shared by all threads.

use std::sync::OnceLock;

use rug::Float;
use rug::float::Constant::{Log2, Pi};

/// Each level of a table takes so many bits off an argument.
pub const STEP_BITS: i64 = 8;
const LEVELS: usize = 3;
const MAX_INDEX: i64 = 1 << STEP_BITS;
const ENTRIES: usize = 2 * MAX_INDEX as usize + 1;

/// The precisions at which constants are kept.
const CLASS_BITS: [u32; 8] = [192, 640, 1408, 2816, 5632, 11_264, 22_528, 40_960];
pub const CLASSES: usize = CLASS_BITS.len();

#[derive(Clone, Copy)]
pub enum Table {
    Exp,
    Log1p,
    Sin,
    Cos,
    Atan,
}

#[derive(Clone, Copy)]
pub enum Constant {
    HalfPi,
    TwoOverPi,
    Log2,
    OneOverLog2,
    Log10,
    /// A function at `index · 2^(−8 · level)`, for a level from 1.
    Entry {
        table: Table,
        level: u32,
        index: i64,
    },
}

impl Constant {
    /// The index of the entry nearest to `value`, if there is one.
    #[inline]
    pub fn index(value: f64, level: u32) -> Option<i64> {
        let scaled = value * (1_u64 << (STEP_BITS as u32 * level)) as f64;
        (scaled.abs() <= MAX_INDEX as f64).then_some((scaled + 0.5_f64.copysign(scaled)) as i64)
    }

    /// Within one unit in the last place.
    pub fn compute(self, bits: u32) -> Float {
        match self {
            Constant::HalfPi => Float::with_val(bits, Pi) >> 1,
            Constant::TwoOverPi => Float::with_val(bits, 2 / Float::with_val(bits + 8, Pi)),
            Constant::Log2 => Float::with_val(bits, Log2),
            Constant::OneOverLog2 => Float::with_val(bits, Float::with_val(bits + 8, Log2).recip()),
            Constant::Log10 => Float::with_val(bits, 10).ln(),
            Constant::Entry { table, level, index } => {
                let x = Float::with_val(bits, index) >> (STEP_BITS as u32 * level);
                match table {
                    Table::Exp => x.exp(),
                    Table::Log1p => x.ln_1p(),
                    Table::Sin => x.sin(),
                    Table::Cos => x.cos(),
                    Table::Atan => x.atan(),
                }
            }
        }
    }

    /// Its row and column in a [`Cache`].
    #[inline]
    pub fn place(self) -> (usize, usize) {
        match self {
            Constant::HalfPi => (0, 0),
            Constant::TwoOverPi => (0, 1),
            Constant::Log2 => (0, 2),
            Constant::OneOverLog2 => (0, 3),
            Constant::Log10 => (0, 4),
            Constant::Entry { table, level, index } => {
                (table as usize * LEVELS + level as usize, (index + MAX_INDEX) as usize)
            }
        }
    }
}

/// The least class with at least `bits`, or else the greatest, and its bits.
#[inline]
pub fn class(bits: u32) -> (usize, u32) {
    let class = CLASS_BITS[..CLASSES - 1].iter().take_while(|&&kept| kept < bits).count();
    (class, CLASS_BITS[class])
}

/// Rows of values, none of which takes time or memory until it is used.
pub struct Cache<T, const COLUMNS: usize = ENTRIES>([OnceLock<Box<[OnceLock<T>]>>; 1 + 5 * LEVELS]);

impl<T, const COLUMNS: usize> Cache<T, COLUMNS> {
    pub const fn new() -> Self {
        Self([const { OnceLock::new() }; _])
    }

    #[inline]
    pub fn get(&self, (row, column): (usize, usize), make: impl FnOnce() -> T) -> &T {
        self.0[row].get_or_init(|| (0..COLUMNS).map(|_| OnceLock::new()).collect())[column].get_or_init(make)
    }
}
