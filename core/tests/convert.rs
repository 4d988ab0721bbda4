//! The conversions against the standard library and ryu. The harness's tests judge them by the oracle too.

mod inputs;

use inputs::{doubles, random};
use lastbit_core::{
    Buffer, Format, parse, parse_partial, print_digits, print_places, print_shortest, write_digits, write_places,
};
use rand::RngExt;

#[test]
fn the_buffer_gives_ryus_bytes() {
    let (mut ours, mut theirs) = (Buffer::new(), ryu::Buffer::new());
    for value in doubles(3_000_000) {
        assert_eq!(ours.format(value), theirs.format(value));
        assert_eq!(ours.format(value as f32), theirs.format(value as f32));
    }
}

/// With plenty of room, with just enough, and with a byte too little.
#[track_caller]
fn assert_prints(expected: &str, print: impl Fn(&mut [u8]) -> Option<usize>) {
    for room in [expected.len() + 40, expected.len()] {
        let mut out = vec![b'?'; room];
        assert_eq!(print(&mut out).map(|length| String::from_utf8_lossy(&out[..length])), Some(expected.into()));
    }
    assert_eq!(print(&mut vec![0; expected.len() - 1]), None);
}

#[test]
fn printing_into_bytes_gives_the_same_texts() {
    let (mut random, mut ryu) = (random(), ryu::Buffer::new());
    for value in doubles(300_000) {
        let (count, single) = (random.random_range(0..20), f32::from_bits(random.random()));
        assert_prints(ryu.format(value), |out| print_shortest(out, value));
        assert_prints(&format!("{value:.count$e}"), |out| print_digits(out, value, count + 1));
        assert_prints(&format!("{value:.count$}"), |out| print_places(out, value, count));
        for value in [single, value as f32] {
            assert_prints(ryu.format(value), |out| print_shortest(out, value));
            assert_prints(&format!("{value:.count$e}"), |out| print_digits(out, value, count + 1));
            assert_prints(&format!("{value:.count$}"), |out| print_places(out, value, count));
        }
    }
}

#[test]
fn digits_and_places_are_the_standard_librarys() {
    let mut random = random();
    for value in doubles(100_000) {
        let count = if random.random_ratio(1, 20) { random.random_range(0..1200) } else { random.random_range(0..24) };
        let mut texts = [const { String::new() }; 4];
        write_digits(&mut texts[0], value, count + 1).unwrap();
        write_places(&mut texts[1], value, count).unwrap();
        write_digits(&mut texts[2], value as f32, count + 1).unwrap();
        write_places(&mut texts[3], value as f32, count).unwrap();
        let single = value as f32;
        assert_eq!(
            texts,
            [
                format!("{value:.count$e}"),
                format!("{value:.count$}"),
                format!("{single:.count$e}"),
                format!("{single:.count$}")
            ]
        );
    }
}

fn assert_parses_as_std_does(text: &str) {
    assert_eq!(parse(text).map(f64::to_bits).ok(), text.parse().map(f64::to_bits).ok(), "{text:?}");
    assert_eq!(parse(text).map(f32::to_bits).ok(), text.parse().map(f32::to_bits).ok(), "{text:?}");
    let longest = (0..=text.len()).rev().find_map(|end| Some((text.get(..end)?.parse::<f64>().ok()?.to_bits(), end)));
    assert_eq!(parse_partial::<f64>(text).map(|(value, end)| (value.to_bits(), end)).ok(), longest, "{text:?}");
    // A text that goes on is read in another way.
    let longer = format!("{text}{:1$}", ",5e5.", 42);
    assert_eq!(parse_partial::<f64>(&longer).map(|(value, end)| (value.to_bits(), end)).ok(), longest, "{text:?}");
    let single = longest.map(|(_, end)| (text[..end].parse::<f32>().unwrap().to_bits(), end));
    assert_eq!(parse_partial::<f32>(&longer).map(|(value, end)| (value.to_bits(), end)).ok(), single, "{text:?}");
    if let Err(error) = parse::<f64>(text) {
        assert_eq!(error.position(), longest.map_or(0, |(_, end)| end), "{text:?}");
    }
}

#[test]
fn the_grammar_is_the_standard_librarys() {
    const OTHERS: [&str; 18] =
        [".", ".", ".", "e", "E", "-", "+", "e-", "e+", "inf", "inity", "NaN", " ", "/", ":", "_", "\0", "é"];
    let mut random = random();
    for _ in 0..1_000_000 {
        let mut text = String::from(["", "", "-"][random.random_range(0..3)]);
        for _ in 0..random.random_range(0..5) {
            let length = random.random_range(0..24) >> random.random_range(0..4);
            text.extend((0..length).map(|_| char::from(random.random_range(b'0'..=b'9'))));
            text += if random.random_ratio(3, 4) {
                OTHERS[random.random_range(0..18) >> random.random_range(0..3)]
            } else {
                ""
            };
        }
        assert_parses_as_std_does(&text);
    }
}

#[test]
fn every_usual_layout_parses_as_the_standard_library_does() {
    for (index, value) in doubles(100_000).enumerate() {
        let places = index % 22;
        [format!("{value:e}"), format!("{value:.places$E}"), format!("{value:.places$}")]
            .iter()
            .for_each(|text| assert_parses_as_std_does(text));
    }
}

#[test]
fn a_digit_ten_million_places_out_breaks_a_tie() {
    let zeros = "0".repeat(10_000_000);
    assert_eq!(parse(format!("9007199254740993.{zeros}")), Ok(9007199254740992.0));
    assert_eq!(parse(format!("9007199254740993.{zeros}1")), Ok(9007199254740994.0));
    assert_eq!(parse(format!("0.{zeros}25e10000001")), Ok(2.5));
}

#[test]
fn rounding_a_double_to_a_single_agrees_with_the_processor() {
    for value in doubles(300_000).filter(|value| !value.is_nan()) {
        let single = value as f32;
        assert_eq!(Format::F32.round(value), u64::from(single.to_bits()), "{value:e}");
        assert_eq!(Format::F32.to_f64(single.to_bits().into()).to_bits(), f64::from(single).to_bits());
    }
}
