//! The inputs on which jobs are timed, and the names of their groups.

use std::fmt;

use lastbit_core::Format;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Case;
use super::dice::stream;
use crate::input::NumberList;

/// Which of a workload's items were timed together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", from = "String")]
pub enum Group {
    /// The points that every subject settled.
    All,
    /// Those of them on which `tuned` takes so many passes.
    Difficulty(u32),
    /// Those of them that `tuned` does not settle.
    Ungraded,
    /// The points that no subject settles.
    Unknown,
    /// Every point, whether it is settled or not.
    Every,
    /// Numbers that have so many digits, or are printed to so many. These groups only draw a curve.
    Length(usize),
    /// A built-in input or a file.
    Named(String),
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Group::All => f.write_str("all"),
            Group::Difficulty(passes) => write!(f, "difficulty-{passes}"),
            Group::Ungraded => f.write_str("ungraded"),
            Group::Unknown => f.write_str("unknown"),
            Group::Every => f.write_str("every"),
            Group::Length(digits) => write!(f, "length-{digits}"),
            Group::Named(name) => f.write_str(name),
        }
    }
}

impl From<Group> for String {
    fn from(group: Group) -> Self {
        group.to_string()
    }
}

impl From<String> for Group {
    fn from(name: String) -> Self {
        let number = name.rsplit('-').next().and_then(|digits| digits.parse().ok()).unwrap_or(0);
        let known = [
            Group::All,
            Group::Difficulty(number),
            Group::Ungraded,
            Group::Unknown,
            Group::Every,
            Group::Length(number as usize),
        ];
        known.into_iter().find(|group| group.to_string() == name).unwrap_or(Group::Named(name))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It stands for its workload where there is time for few inputs, as in a hunt.
    Main,
    Further,
    /// It is a user's file.
    Given,
}

/// Cases that one loop can time.
pub struct Input<'a> {
    pub group: Group,
    pub role: Role,
    /// Makes about so many cases from a seed.
    pub cases: Box<dyn Fn(usize, u64) -> Vec<Case> + 'a>,
}

#[derive(Clone, Copy)]
pub enum Numbers<'a> {
    /// Uniform bit patterns.
    Random,
    /// Up to six digits, with up to four of them after the point.
    Short,
    /// One to nine digits.
    Integers,
    /// Exactly so many digits, between 1e−9 and 1e9.
    Length(usize),
    File(&'a [String]),
}

/// The inputs of a conversion, in the formats that the peers have. `of_length` gives the numbers of a group by length,
/// and `case` makes a case from a number and the digits that are wanted of it.
pub fn decimals<'a>(
    format: Format,
    files: &'a [NumberList],
    of_length: fn(usize) -> Numbers<'a>,
    case: impl Fn(String, usize) -> Option<Case> + Copy + 'a,
) -> Vec<Input<'a>> {
    let (full, lengths) = match format {
        Format::F64 => (17, 17),
        Format::F32 => (9, 0),
        _ => return Vec::new(),
    };
    let built_in = [("random", Numbers::Random), ("short", Numbers::Short), ("integers", Numbers::Integers)];
    let mut groups = built_in.map(|(name, numbers)| (Group::Named(name.into()), numbers, full)).to_vec();
    for file in files {
        let names = (1..).map(|n| if n == 1 { file.name.clone() } else { format!("file-{n}-{}", file.name) });
        let is_free =
            |group: &Group| !matches!(group, Group::Length(_)) && groups.iter().all(|taken| taken.0 != *group);
        groups.extend(names.map(Group::from).find(is_free).map(|group| (group, Numbers::File(&file.texts), full)));
    }
    groups.extend((1..=lengths).map(|digits| (Group::Length(digits), of_length(digits), digits)));
    let input = |(group, numbers, digits): (Group, Numbers<'a>, usize)| {
        let role = match numbers {
            Numbers::File(_) => Role::Given,
            Numbers::Random if !matches!(group, Group::Length(_)) => Role::Main,
            _ => Role::Further,
        };
        let purpose = format!("bench {format} {group}");
        let texts = move |count, seed| numbers.texts(format, count, &mut stream(seed, &purpose));
        Input {
            group,
            role,
            cases: Box::new(move |count, seed| {
                texts(count, seed).into_iter().filter_map(|text| case(text, digits)).collect()
            }),
        }
    };
    groups.into_iter().map(input).collect()
}

impl Numbers<'_> {
    /// `count` numbers as Rust's standard library writes them, or all those of a file.
    fn texts(self, format: Format, count: usize, random: &mut impl RngExt) -> Vec<String> {
        let mut text = |index: usize| match self {
            Numbers::File(texts) => texts[index].clone(),
            Numbers::Short => {
                let (digits, places) = (random.random_range(1..=6), random.random_range(0..=4_usize));
                format!(
                    "{:.places$}",
                    f64::from(random.random_range(1..10_u32.pow(digits))) / 10_f64.powi(places as i32)
                )
            }
            Numbers::Integers => {
                let digits = random.random_range(1..=9);
                random.random_range(10_u32.pow(digits - 1)..10_u32.pow(digits)).to_string()
            }
            Numbers::Length(digits) => {
                format!("{:.*e}", digits - 1, random.random_range(1.0..9.5) * 10_f64.powi(random.random_range(-9..9)))
            }
            Numbers::Random => {
                let greatest = format.infinity() as i64 - 1;
                let value = format.to_f64(format.from_ordinal(random.random_range(-greatest..=greatest)));
                if format == Format::F64 { format!("{value:e}") } else { format!("{:e}", value as f32) }
            }
        };
        (0..if let Numbers::File(texts) = self { texts.len() } else { count }).map(&mut text).collect()
    }
}
