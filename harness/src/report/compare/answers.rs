//! Point by point, for the benchmarks that two sweeps share.

use anyhow::Result;

use crate::measure::sweep::Swept;
use crate::report::{Table, count, plural};
use crate::store::{Folder, PointRow, Run};

pub struct Answers {
    pub table: Table,
    pub regressions: Vec<String>,
    pub notes: Vec<String>,
}

/// The benchmarks with the same core in both runs.
pub fn shared([old, new]: &[Run; 2]) -> impl Iterator<Item = [&Swept; 2]> {
    new.swept.iter().filter_map(|now| {
        let same = || old.swept.iter().filter(|then| then.key == now.key);
        Some([same().find(|then| then.name == now.name).or(same().next())?, now])
    })
}

pub fn compare(folders: [&Folder; 2], runs: &[Run; 2], tested: &[String]) -> Result<Answers> {
    let mut table = Table::new(["Subject", "Benchmark", "What", "Points", "For example", "Old", "New"]);
    let (mut changed, mut lost, mut strangers) = (0, 0, 0);
    for [old, new] in shared(runs) {
        let [before, after] = [folders[0].point_rows(old.number)?, folders[1].point_rows(new.number)?];
        let pairs: Vec<_> = before.iter().zip(&after).filter(|(a, b)| a.arguments == b.arguments).collect();
        strangers += usize::from(pairs.is_empty() && !after.is_empty());
        let mut add =
            |subject: &str, what: &str, value: &dyn Fn(&PointRow) -> String, test: &dyn Fn(&str, &str) -> bool| {
                let values = pairs.iter().map(|(a, b)| (b.arguments.join(" "), value(a), value(b)));
                let hits: Vec<_> = values.filter(|(_, a, b)| a != b && test(a, b)).collect();
                if let Some((point, a, b)) = hits.first() {
                    table.row([subject, &new.name, what, &count(hits.len()), point, a, b]);
                }
                hits.len()
            };
        for subject in tested {
            let answer = |row: &PointRow| row.answers.get(subject).cloned().unwrap_or_default();
            let is_settled = |answer: &str| answer == "invalid" || answer.parse::<f64>().is_ok();
            let faults = |swept: &Swept| swept.review.total(subject).wrong;
            // A corrected wrong answer is no regression.
            let is_mended = faults(new) < faults(old);
            let what = if is_mended { "was mended" } else { "changed" };
            changed += usize::from(!is_mended) * add(subject, what, &answer, &|a, b| is_settled(a) && is_settled(b));
            lost += usize::from(!is_mended)
                * add(subject, "became unknown", &answer, &|a, b| is_settled(a) && !is_settled(b));
        }
        let difficulty = |row: &PointRow| row.difficulty.map_or("unsettled".into(), |level| level.to_string());
        add("tuned", "became harder", &difficulty, &|a, b| a < b);
    }
    table.rows.sort_by_key(|row| row[2] == "became harder");
    let regressions =
        [(changed, "changed answer"), (lost, "newly unknown point")].into_iter().filter(|&(number, _)| number > 0);
    let unshared = runs.iter().map(|run| run.swept.len()).max().unwrap_or(0).saturating_sub(shared(runs).count());
    let notes = [
        (unshared > 0).then(|| format!("Not compared: {} in one run only.", plural(unshared, "benchmark"))),
        (strangers > 0).then(|| {
            format!(
                "Not compared: {} with other points; sweep with the same --seed, or --points-from.",
                plural(strangers, "benchmark")
            )
        }),
    ];
    Ok(Answers {
        table,
        regressions: regressions.map(|(number, noun)| plural(number, noun)).collect(),
        notes: notes.into_iter().flatten().collect(),
    })
}
