//! Functions of one argument that are monotone, on all the reals or on part of them.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use super::{End, Interval};
use crate::real::mpfr::Unary;

/// Where a function is defined. Each edge is −1, 0 or 1.
#[derive(Clone, Copy)]
pub struct Domain(Bound<i32>, Bound<i32>);

impl Domain {
    pub const NON_NEGATIVE: Domain = Domain(Included(0), Unbounded);
    pub const POSITIVE: Domain = Domain(Excluded(0), Unbounded);
    pub const ABOVE_MINUS_ONE: Domain = Domain(Excluded(-1), Unbounded);
    pub const FROM_ONE: Domain = Domain(Included(1), Unbounded);
    pub const CLOSED_UNIT: Domain = Domain(Included(-1), Included(1));
    pub const OPEN_UNIT: Domain = Domain(Excluded(-1), Excluded(1));

    /// The lower edge, if `end` lies outside it.
    #[inline]
    fn edge_above(self, end: End) -> Option<i32> {
        match self.0 {
            Included(edge) if *end.value < edge => Some(edge),
            Excluded(edge) if *end.value <= edge => Some(edge),
            _ => None,
        }
    }

    /// The upper edge, if `end` lies outside it.
    #[inline]
    fn edge_below(self, end: End) -> Option<i32> {
        match self.1 {
            Included(edge) if *end.value > edge => Some(edge),
            Excluded(edge) if *end.value >= edge => Some(edge),
            _ => None,
        }
    }
}

impl Interval {
    #[inline]
    pub(super) fn increasing(&mut self, f: Unary, x: &Interval) {
        self.unary(f, x.lo(), x.hi());
    }

    #[inline]
    pub(super) fn decreasing(&mut self, f: Unary, x: &Interval) {
        self.unary(f, x.hi(), x.lo());
    }

    /// For a function that grows with |x|.
    pub(super) fn even(&mut self, f: Unary, x: &Interval) {
        let (near, far) = x.extremes();
        self.unary(f, near, far);
    }

    #[inline]
    pub(super) fn increasing_on(&mut self, domain: Domain, f: Unary, x: &Interval) {
        if let Some((lo, hi)) = self.restrict(domain, x) {
            self.unary(f, lo, hi);
        }
    }

    pub(super) fn decreasing_on(&mut self, domain: Domain, f: Unary, x: &Interval) {
        if let Some((lo, hi)) = self.restrict(domain, x) {
            self.unary(f, hi, lo);
        }
    }

    /// The ends of the part of x that lies in the domain, with this result's validity set to match.
    /// At an open edge MPFR gives the function's limit, an infinity.
    #[inline]
    pub(super) fn restrict<'x>(&mut self, domain: Domain, x: &'x Interval) -> Option<(End<'x>, End<'x>)> {
        let (below, above) = (domain.edge_above(x.lo()), domain.edge_below(x.hi()));
        if below.is_none() && above.is_none() {
            return Some((x.lo(), x.hi()));
        }
        if domain.edge_above(x.hi()).is_some() || domain.edge_below(x.lo()).is_some() {
            self.set_undefined();
            return None;
        }
        self.doubt();
        let clamp = |edge: Option<i32>, end: End<'x>| edge.map_or(end, |edge| End::unit(edge, end.fixed));
        Some((clamp(below, x.lo()), clamp(above, x.hi())))
    }
}
