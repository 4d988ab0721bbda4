//! `lastbit prove`, `cases` and `bench`, and the small formats in full.

use lastbit_core::audit::power_of_ten;
use rand::{RngExt, SeedableRng};
use rug::Integer;

use crate::sandbox::Sandbox;

#[test]
fn the_proof_fails_at_the_published_powers() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.expect(0, "lastbit prove").matches("Proved: ").count(), 2);
    assert_eq!(sandbox.expect(0, "lastbit prove --exact").matches("Proved: ").count(), 2);
    let table: [(u32, u32, &[i32], &[i32]); 7] = [
        (55, 66, &[], &[]),
        (55, 65, &[], &[]),
        (55, 64, &[], &[]),
        (55, 63, &[167], &[167]),
        (55, 62, &[167, 201, 211], &[167, 201, 211, 221]),
        (64, 73, &[], &[]),
        (64, 72, &[-93], &[-93]),
    ];
    for (input, middle, rounded, exact) in table {
        for (flag, expected) in [("", rounded), ("--exact", exact)] {
            let out = sandbox.expect(
                (!expected.is_empty()).into(),
                &format!("lastbit prove --input-bits {input} --middle-bits {middle} {flag}"),
            );
            let powers = out.lines().filter_map(|line| line.split_once("p=")?.1.split(' ').next()?.parse().ok());
            assert_eq!(powers.collect::<Vec<i32>>(), expected, "{out}");
            assert_eq!(out.contains("p=167 x=0x7b6e56a6b7fd53"), expected.contains(&167));
            assert_eq!(out.contains("p=-93 x=0xf324bb0720dbe7fe"), expected.contains(&-93));
        }
    }
}

#[test]
fn the_hints_have_the_published_counts() {
    for (input, middle, status, counts) in
        [(64, 64, 0, "452 184 110 0"), (64, 63, 1, "241 283 159 63"), (63, 64, 0, "601 86 59 0")]
    {
        let out = Sandbox::new()
            .expect(status, &format!("lastbit prove --hints --input-bits {input} --middle-bits {middle}"));
        assert_eq!(out.lines().last(), Some(counts));
    }
}

/// The parser's scaling and rounding again, with its large powers cut to `kept` bits.
fn parse_with_cut_powers(digits: u64, power: i32, kept: u32) -> f64 {
    let (entry, exponent) = power_of_ten(power);
    let entry = if power.abs() > 27 { entry >> (128 - kept) << (128 - kept) } else { entry };
    // As in the library, the bottom of the product is dropped.
    let zeros = digits.leading_zeros();
    let product = (Integer::from(entry) * (digits << zeros)) >> 64_u32;
    (rug::Float::with_val(128, product) << (exponent + 64 - zeros as i32)).to_f64()
}

#[test]
fn powers_cut_to_112_bits_pass_ten_million_random_decimals_and_fail_the_hardest() {
    let is_right = |digits: u64, power: i32, kept| {
        Ok(parse_with_cut_powers(digits, power, kept)) == format!("{digits}e{power}").parse()
    };
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    assert!((0..10_000_000).all(|_| is_right(
        random.random_range(1..10_u64.pow(19)),
        random.random_range(-342..=308),
        112
    )));

    let cases = Sandbox::new().expect(0, "lastbit cases parse");
    let hardest = cases.lines().filter_map(|line| {
        let (digits, power) = line.strip_prefix("parse f64 ")?.split_once('e')?;
        Some((digits.parse().ok()?, power.parse().ok()?))
    });
    let failures = |kept| hardest.clone().filter(|&(digits, power)| !is_right(digits, power, kept)).count();
    assert_eq!(failures(128), 0);
    assert!(failures(112) > 100, "{}", failures(112));
    assert!(failures(122) > 0);
}

#[test]
fn lastbit_is_right_on_all_the_hardest_cases() {
    let line = "set -e; for job in parse shortest digits places; do for format in f64 f32 f16 bf16; do
                    lastbit cases $job --format $format; done; done > hard.cases
                lastbit check hard.cases --subject lastbit,mpfr";
    let sandbox = Sandbox::new();
    sandbox.expect(0, line);
    assert!(sandbox.read("hard.cases").lines().count() > 100_000);
    assert_eq!(sandbox.expect(0, "lastbit cases shortest --count 7").lines().count(), 7);
}

#[test]
fn every_f16_and_bf16_value_and_midpoint_is_right() {
    let mut cases = String::new();
    for format in [lastbit::Format::F16, lastbit::Format::BF16] {
        for bits in 0..=u64::from(u16::MAX) {
            let count = 1 + bits % 7;
            cases += &format!(
                "shortest {format} {bits:04X}\ndigits {format} {bits:04X} {count}\nplaces {format} {bits:04X} {count}\n"
            );
            let (value, next) = (format.to_f64(bits), format.to_f64(bits + 1));
            if value.is_finite() && next.is_finite() {
                let midpoint = value.midpoint(next);
                cases += &format!("parse {format} {value:e}\nparse {format} {midpoint:.120e}\n");
                cases +=
                    &format!("parse {format} {:e}\nparse {format} {:e}\n", midpoint.next_down(), midpoint.next_up());
            }
        }
    }
    let out = Sandbox::new().write("all.cases", &cases).expect(0, "lastbit check all.cases --subject lastbit");
    assert!(out.replace(',', "").contains(&format!("Checked: {} conversions", cases.lines().count())), "{out}");
}

#[test]
fn bench_times_every_workload_on_the_same_items_for_all() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.txt", "1.5\n2\n1e999\n").expect(0, "lastbit bench mine.txt --numbers 500 --rounds 3 --out run");
    let rows = sandbox.table("run/summary.csv");
    let column = |workload: &str, group: &str, name: &str| -> Vec<&str> {
        rows.iter()
            .filter(|row| row["workload"] == workload && row["group"] == group)
            .map(|row| row[name].as_str())
            .collect()
    };
    for workload in ["parse-f64", "read-column-f64", "read-column-f32"] {
        assert_eq!(column(workload, "random", "subject"), ["lastbit", "lexical", "fast-float2", "std", "charconv"]);
    }
    for workload in ["shortest-f64", "write-column-f64"] {
        assert_eq!(
            column(workload, "integers", "subject"),
            ["lastbit", "ryu", "lexical", "zmij", "dragonbox", "std", "charconv"]
        );
    }
    assert_eq!(column("parse-f32", "mine", "count"), ["3"; 5]);
    assert_eq!(column("read-column-f32", "mine", "count"), ["3"; 5]);
    assert_eq!(column("digits-f32", "mine", "count"), ["2"; 3]);
    assert!(sandbox.table("run/findings.csv").iter().all(|row| row["subject"] == "lexical"));
    sandbox.expect(0, "lastbit report run");
    assert!(sandbox.read("run/figures/conversion-by-digits.svg").contains("<polyline"));
}
