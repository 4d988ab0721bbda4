//! An exponent of two of any size. It is nearly always 0, and then costs nothing to copy or drop.

use rug::Integer;

use super::UNBOUNDED;

#[derive(Clone, Debug, PartialEq)]
pub struct Scale(Option<Box<Integer>>);

impl Scale {
    pub const ZERO: Scale = Scale(None);

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn get(&self) -> &Integer {
        static ZERO: Integer = Integer::ZERO;
        self.0.as_deref().unwrap_or(&ZERO)
    }

    /// Its value, or half of [`UNBOUNDED`] for one too large to state.
    #[inline]
    pub fn short(&self) -> i64 {
        self.0.as_ref().map_or(0, |scale| {
            let far = UNBOUNDED / 2 * i64::from(scale.cmp0() as i8);
            scale.to_i64().filter(|scale| scale.unsigned_abs() < UNBOUNDED as u64 / 2).unwrap_or(far)
        })
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        other.0.as_deref().map_or_else(|| self.clone(), |other| Integer::from(self.get() + other).into())
    }

    #[inline]
    pub fn minus(&self, other: &Self) -> Self {
        other.0.as_deref().map_or_else(|| self.clone(), |other| Integer::from(self.get() - other).into())
    }

    /// Rounded down.
    #[inline]
    pub fn halved(&self) -> Self {
        self.0.as_deref().map_or(Self::ZERO, |scale| Integer::from(scale >> 1).into())
    }
}

impl From<Integer> for Scale {
    #[inline]
    fn from(scale: Integer) -> Self {
        Self((!scale.is_zero()).then(|| Box::new(scale)))
    }
}
