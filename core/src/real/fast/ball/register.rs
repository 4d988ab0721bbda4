//! The midpoints of big balls. One that is dropped keeps its memory, for the next that this thread makes.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use rug::Float;
use rug::float::Round;
use rug::ops::AssignRound;

use crate::real::mpfr;

/// A thread keeps at most so many: one for each node of a large benchmark, and 1.3 MB if all have the greatest precision.
const MAX_KEPT: usize = 256;

thread_local! {
    static KEPT: RefCell<Vec<Float>> = const { RefCell::new(Vec::new()) };
}

#[derive(Debug)]
pub struct Register(ManuallyDrop<Float>);

impl Register {
    /// One of so many bits, with no value yet.
    #[inline]
    pub fn with_room(bits: u32) -> Self {
        let mut float =
            KEPT.try_with(|kept| kept.borrow_mut().pop()).ok().flatten().unwrap_or_else(|| Float::new(bits));
        mpfr::set_precision(&mut float, bits);
        Self(ManuallyDrop::new(float))
    }

    /// The nearest number of so many bits, and the direction in which it was rounded.
    #[inline]
    pub fn nearest<T>(bits: u32, value: T) -> (Self, Ordering)
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let mut register = Self::with_room(bits);
        let direction = register.assign_round(value, Round::Nearest);
        (register, direction)
    }

    /// An integer in words, least significant first, times 2^exponent.
    #[inline]
    pub fn of_words(words: &[u64], exponent: i64, bits: u32) -> (Self, Ordering) {
        let mut register = Self::with_room(bits);
        let direction = mpfr::set_words(&mut register, words, exponent);
        (register, direction)
    }

    pub fn zero() -> Self {
        Self::nearest(2, rug::float::Special::Zero).0
    }
}

impl Clone for Register {
    #[inline]
    fn clone(&self) -> Self {
        Self::nearest(self.prec(), &**self).0
    }
}

impl Deref for Register {
    type Target = Float;

    #[inline]
    fn deref(&self) -> &Float {
        &self.0
    }
}

impl DerefMut for Register {
    #[inline]
    fn deref_mut(&mut self) -> &mut Float {
        &mut self.0
    }
}

impl Drop for Register {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let float = unsafe { ManuallyDrop::take(&mut self.0) };
        // A thread that is ending has no list any more, and the number is then freed.
        _ = KEPT.try_with(|kept| {
            let mut kept = kept.borrow_mut();
            if kept.len() < MAX_KEPT {
                kept.push(float);
            }
        });
    }
}
