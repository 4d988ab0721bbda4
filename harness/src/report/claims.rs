//! The tuning paper's claims beside this run's measurements.

use super::evaluation::{contested_by, times};
use super::page::{Block, Section};
use super::{Report, Table};
use crate::job::Group;
use crate::measure::statistics::Speeds;
use crate::subject::{SOLLYA, TUNED, UNIFORM};
use crate::words::count;

/// Fewer points than this say little about speed.
const ENOUGH_POINTS: u64 = 100;

pub fn section(report: &Report) -> Section {
    let (standings, manifest) = (&report.standings, &report.run.manifest);
    let mut table = Table::new(["Claim", "Paper", "This run", "Result"]);
    let hardest = (2..=5)
        .rev()
        .find(|&level| standings.real(&Group::Difficulty(level)).is_some_and(|speeds| speeds.count >= ENOUGH_POINTS));
    let mut groups = vec![(Group::All, "overall".to_owned(), [1.21, 1.25])];
    groups.extend(hardest.map(|level| {
        (Group::Difficulty(level), format!("at the highest difficulty (here {level}, in the paper 5)"), [1.71, 2.99])
    }));
    groups.push((Group::Unknown, "in giving up on points that none of its tools settles".into(), [19.87, 11.09]));
    for (group, scope, claims) in groups {
        for (other, claim) in [UNIFORM, SOLLYA].into_iter().zip(claims) {
            // A run of an earlier release has only the points on which every subject gave up.
            let given_up = report.run.swept.iter().filter_map(|swept| swept.given_up.as_ref());
            let given_up = Speeds::new(given_up, &[TUNED.name, other.name]).filter(|_| group == Group::Unknown);
            let speeds = given_up.as_ref().or(standings.real(&group));
            let speeds = speeds.filter(|_| manifest.has(&TUNED) && manifest.has(&other));
            let Some(lead) = speeds.and_then(|speeds| speeds.lead(TUNED.name, other.name)) else { continue };
            table.row([
                format!("tuned is faster than {} {scope}", other.name),
                format!("{claim}×"),
                lead.to_string(),
                result(lead.value, claim, 1.0),
            ]);
        }
    }

    if let [Some(tuned), Some(uniform)] = [TUNED, UNIFORM].map(|own| times(report, own.name, |profile| profile.settled))
    {
        let share = 100.0 * tuned.tuning as f64 / tuned.total() as f64;
        let saving = 100.0 * (1.0 - tuned.total() as f64 / uniform.total() as f64);
        table.row([
            "Tuning takes little of the time".into(),
            "4.1%".into(),
            format!("{share:.1}%"),
            result(-share, -4.1, -4.1),
        ]);
        table.row([
            "Tuning saves time in operations".into(),
            "17%".into(),
            format!("{saving:.1}%"),
            result(saving, 17.0, 0.0),
        ]);
    }

    let tools = [TUNED, UNIFORM, SOLLYA];
    if tools.iter().all(|tool| manifest.has(tool) && standings.evaluators().contains(&tool.name)) {
        let counts = tools.map(|tool| contested_by(report, tool.name));
        let listed = |counts: [u64; 3]| counts.map(count).join(" / ");
        let [zeros, others] = [counts.map(|points| points.zero), counts.map(|points| points.non_zero)];
        let lead = |ours: u64, theirs: u64| ours as f64 / theirs.max(1) as f64;
        table.row([
            "Of points that some tool misses, tuned settles more zeros than sollya (tuned / uniform / sollya)".into(),
            "3,743 / 3,741 / 1,635".into(),
            listed(zeros),
            result(lead(zeros[0], zeros[2]), 3743.0 / 1635.0, 1.0),
        ]);
        table.row([
            "Of those, tuned settles nearly as many finite results as uniform (the non-zero ones are shown)".into(),
            "10 / 54 / 52".into(),
            listed(others),
            result(lead(zeros[0] + others[0], zeros[1] + others[1]), 3753.0 / 3795.0, 1.0),
        ]);
    }
    if table.rows.is_empty() {
        return Section::default();
    }
    let source = "The paper is Yadrov and Panchekha, “Fast Real Evaluation Through Sound Mixed-Precision Tuning”. It swept 528 \
                  Herbie benchmarks with 8,256 points each, so only a run of that suite tests its claims. Its system is written \
                  in Racket, and it did not race Arb.";
    Section::new("The paper's claims", [Block::Table(table), Block::text(source)])
}

/// `neutral` is the value at which there would be no effect at all.
fn result(measured: f64, claimed: f64, neutral: f64) -> String {
    match measured {
        _ if measured >= claimed => "reproduced",
        _ if measured > neutral => "not reproduced: the effect is smaller",
        _ => "not reproduced",
    }
    .into()
}
