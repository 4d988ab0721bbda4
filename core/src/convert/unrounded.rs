//! Numbers that have been cut short but not yet rounded.

/// A real number cut to its integer part, a half bit and a sticky bit: ⟨x⟩ = ⌊4x⌋ | (4x ≠ ⌊4x⌋).
/// That is enough to round it any way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unrounded(u64);

impl Unrounded {
    /// From ⌊2x⌋, and whether anything lies below it.
    #[inline]
    pub fn new(halves: u64, inexact: bool) -> Self {
        Self(halves << 1 | u64::from(inexact))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn floor(self) -> u64 {
        self.0 >> 2
    }

    #[inline]
    pub fn ceiling(self) -> u64 {
        (self.0 + 3) >> 2
    }

    #[inline]
    pub fn is_integer(self) -> bool {
        self.0 & 3 == 0
    }

    #[inline]
    pub fn round_to_even(self) -> u64 {
        (self.0 + 1 + (self.floor() & 1)) >> 2
    }

    /// ⟨x / 2⟩ if `halve`, and otherwise ⟨x⟩, without a branch.
    #[inline]
    pub fn halve_if(self, halve: bool) -> Self {
        Self(self.0 >> u32::from(halve) | self.0 & 1)
    }

    /// ⟨x / 10⟩.
    #[inline]
    pub fn tenth(self) -> Self {
        // A set sticky bit makes the number odd, so the remainder records it too.
        Self((self.0 / 10) | u64::from(!self.0.is_multiple_of(10)))
    }
}
