//! Columns against ryu and the standard library, on both paths. The harness's tests put the hardest cases in them.

mod inputs;

use inputs::{doubles, random};
use lastbit_core::audit::{read_portably, write_portably};
use lastbit_core::{Float, read_column, write_column};
use rand::RngExt;

fn assert_writes<F: Float + ryu::Float>(values: &[F], separator: char) {
    let texts: Vec<_> = values.iter().map(|&value| ryu::Buffer::new().format(value).to_owned()).collect();
    let expected = texts.join(&separator.to_string());
    for write in [write_column, write_portably] {
        for room in [25 * values.len(), expected.len()] {
            let mut out = vec![b'?'; room];
            let length = write(&mut out, values, separator as u8).unwrap();
            String::from_utf8_lossy(&out[..length])
                .split(separator)
                .zip(&texts)
                .for_each(|(got, text)| assert_eq!(got, text));
            assert_eq!(length, expected.len());
        }
        assert_eq!(
            write(&mut vec![0; expected.len().max(1) - 1], values, separator as u8),
            values.is_empty().then_some(0)
        );
    }
}

#[test]
fn a_column_has_ryus_bytes() {
    let (mut random, all) = (random(), Vec::from_iter(doubles(400_000)));
    let mut rest = &all[..];
    while let Some(values) = rest.split_off(..random.random_range(0..300)) {
        assert_writes(values, ',');
        assert_writes(&Vec::from_iter(values.iter().map(|&value| value as f32)), '\n');
        assert_writes(&Vec::from_iter(values.iter().map(|_| f32::from_bits(random.random()))), '\t');
    }
    // With ordinary neighbours, an edge is not left to the scalar code on their account.
    let among_others: Vec<_> = doubles(0).chain([0.0, -0.0]).flat_map(|edge| [edge, 0.3, -1e100, 7.0, 1.5]).collect();
    assert_writes(&among_others, ',');
    assert_writes(
        &Vec::from_iter(among_others.iter().map(|&value| if value == -1e100 { -1e20 } else { value as f32 })),
        ',',
    );
}

/// Both paths must read what the standard library does, and stop at the first field that it refuses.
fn assert_reads<F: Float + std::str::FromStr>(texts: &[String]) {
    let expected: Vec<_> = texts.iter().map_while(|text| text.parse().ok().map(F::to_pattern)).collect();
    let text = texts.join(",") + ",";
    for read in [
        |text: &[u8], values: &mut [F]| read_column(text, b',', values),
        |text: &[u8], values: &mut [F]| read_portably(text, b',', values),
    ] {
        let mut values = vec![F::from_pattern(1); texts.len()];
        match read(text.as_bytes(), &mut values) {
            Ok(count) => assert_eq!((count, count), (texts.len(), expected.len()), "{:?}", texts.get(expected.len())),
            Err(error) => {
                let (before, bad) = (&texts[..expected.len()], &texts[expected.len()]);
                let good =
                    (0..bad.len()).rev().find(|&end| bad.get(..end).is_some_and(|start| start.parse::<f64>().is_ok()));
                let position = before.iter().map(|text| text.len() + 1).sum::<usize>() + good.unwrap_or(0);
                assert_eq!(
                    (error.index(), error.position(), error.is_full()),
                    (before.len(), position, false),
                    "{bad:?}"
                );
            }
        }
        values
            .iter()
            .zip(&expected)
            .zip(texts)
            .for_each(|((got, &bits), text)| assert_eq!(got.to_pattern(), bits, "{text}"));
    }
}

#[test]
fn a_column_is_read_as_the_standard_library_reads_each_number() {
    let all = Vec::from_iter(doubles(120_000));
    for (index, values) in all.chunks(501).enumerate() {
        let places = index % 26;
        let layouts: [&dyn Fn(&f64) -> String; 5] = [
            &|value| format!("{value:e}"),
            &|value| format!("{value:+.places$E}").replace('E', "E+").replace("+-", "-"),
            &|value| format!("{:.places$}", value % 1e9),
            &|value| format!("{:?}", *value as f32),
            &|value| format!("{value}"),
        ];
        for layout in layouts {
            let texts = Vec::from_iter(values.iter().map(layout));
            assert_reads::<f64>(&texts);
            assert_reads::<f32>(&texts);
        }
    }
}

#[test]
fn a_fault_is_found_wherever_it_is() {
    const PIECES: [&str; 16] = ["", ".", ".", "e", "E", "-", "+", "e-", "e+", "0", "7", "12", "0000", "inf", " ", "é"];
    let (mut random, mut texts) = (random(), vec![String::from("-1.25"); 90]);
    for _ in 0..40_000 {
        let mut piece = |_| match random.random_range(0..20) {
            index @ ..16 => PIECES[index].into(),
            _ => (random.random::<u64>() >> random.random_range(0..64)).to_string(),
        };
        let odd: [String; 6] = std::array::from_fn(&mut piece);
        let (place, count) = (random.random_range(0..texts.len()), random.random_range(1..=6));
        let usual = std::mem::replace(&mut texts[place], odd[..count].concat());
        assert_reads::<f64>(&texts);
        assert_reads::<f32>(&texts);
        texts[place] = usual;
    }
}

#[test]
fn reading_goes_on_after_a_full_slice() {
    let text = Vec::from_iter((0..5000).map(|n| n.to_string())).join("\n");
    let (mut rest, mut all, mut values) = (&text[..], Vec::new(), [0.0; 333]);
    let count = loop {
        match read_column(rest, b'\n', &mut values) {
            Ok(count) => break count,
            Err(error) => {
                rest = &rest[Some(error).filter(|it| it.is_full() && it.index() == 333).unwrap().position()..]
            }
        }
        all.extend(values);
    };
    all.extend(&values[..count]);
    assert_eq!(all, Vec::from_iter((0..5000).map(f64::from)));
    assert_eq!(read_column("", b',', &mut values), Ok(0));
    assert_eq!(
        read_column("1,,2", b',', &mut values).unwrap_err().to_string(),
        "expected a number as value 2, at byte 2"
    );
}

#[test]
#[should_panic(expected = "cannot separate")]
fn a_separator_that_could_be_part_of_a_number_is_refused() {
    _ = read_column("1-2", b'-', &mut [0.0; 2]);
}
