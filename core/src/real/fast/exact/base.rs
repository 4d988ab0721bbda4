//! Whole numbers with no common factor, of whose powers all the others are products. They do the job of primes, and need
//! only greatest common divisors.

use rug::Integer;

/// A member is not a perfect power with a prime exponent up to this. Higher ones come apart when their root appears.
const MAX_ROOT: u32 = 31;

pub struct Base {
    members: Vec<Integer>,
    /// Whether a member has given way to its factors since this was last cleared.
    pub was_split: bool,
}

impl Base {
    /// The least primes are there from the start, since nearly all numbers share some of them.
    pub fn new() -> Self {
        Self { members: [2, 3, 5, 7].map(Integer::from).into(), was_split: false }
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Members and their exponents, whose product is this positive number.
    pub fn factors(&mut self, number: &Integer) -> Vec<(Integer, u32)> {
        let (mut rest, mut factors) = (number.clone(), Vec::new());
        while rest != 1 {
            for member in &self.members {
                if rest.is_divisible(member) {
                    factors.push((member.clone(), rest.remove_factor_mut(member)));
                }
            }
            self.admit(rest.clone());
        }
        factors
    }

    /// Each step replaces a member m and a number n by g, m / g and n / g, which have a smaller product.
    fn admit(&mut self, number: Integer) {
        let mut pending = vec![number];
        while let Some(mut number) = pending.pop() {
            self.members.iter().for_each(|member| _ = number.remove_factor_mut(member));
            if number == 1 {
                continue;
            }
            let divisors = self.members.iter().map(|member| Integer::from(member.gcd_ref(&number)));
            match divisors.enumerate().find(|(_, divisor)| *divisor != 1) {
                Some((place, divisor)) => {
                    pending.extend([number / &divisor, self.members.remove(place) / &divisor, divisor]);
                    self.was_split = true;
                }
                None => self.members.push(least_root(number)),
            }
        }
    }
}

fn least_root(mut number: Integer) -> Integer {
    let root = |number: &Integer, degree| {
        let (root, rest) = number.clone().root_rem(Integer::new(), degree);
        rest.is_zero().then_some(root)
    };
    while number.is_perfect_power()
        && let Some(less) = (2..=MAX_ROOT).find_map(|degree| root(&number, degree))
    {
        number = less;
    }
    number
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rug::ops::Pow;

    use super::*;

    #[test]
    fn each_number_is_the_product_of_its_factors_and_no_two_members_share_one() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let mut base = Base::new();
            for _ in 0..6 {
                let powers = [2, 11, 13, 17, 1009].map(|prime| Integer::from(prime).pow(random.random_range(0..4_u32)));
                let number: Integer = powers.into_iter().product();
                let product: Integer =
                    base.factors(&number).into_iter().map(|(member, count)| member.pow(count)).product();
                assert_eq!(product, number);
            }
            for (place, member) in base.members.iter().enumerate() {
                assert!(!member.is_perfect_power());
                assert!(base.members[..place].iter().all(|other| other.clone().gcd(member) == 1));
            }
        }
    }
}
