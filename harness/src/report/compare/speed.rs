//! Changes of speed between two runs. Runs never share a machine's mood, so a subject's change is taken relative to
//! the mean change of the unchanged peers on the same items.
//!
//! A lead over a peer is the mean of two estimates, which a busy machine tends to move in opposite directions: that
//! between the fastest rounds, and the median of those between rounds run side by side. Its error is the scatter
//! between runs, which no round of one run can show, and so is a measured constant.

use rug::Float;

use super::{Cast, answers};
use crate::measure::Cell;
use crate::measure::bench::BY_LENGTH;
use crate::measure::statistics::median;
use crate::measure::sweep::UNKNOWN;
use crate::store::Run;

/// The chance that any interval of a comparison misses on the low side.
const FALSE_ALARMS: f64 = 0.025;
/// The scatter between runs, of a workload whose rounds are spread over a run.
const SPREAD_SCATTER: f64 = 0.045;
/// The same for one batch, which is timed at one moment.
const MOMENT_SCATTER: f64 = 0.2;

pub struct Change {
    pub subject: String,
    pub scope: String,
    pub is_benchmark: bool,
    /// log(new time / old time), less the peers' mean of the same.
    pub log_ratio: f64,
    /// Half the width of its confidence interval, which allows for the number of changes.
    pub margin: f64,
}

impl Change {
    pub fn is_slower(&self, threshold: f64) -> bool {
        self.log_ratio > self.margin.max(threshold.ln_1p())
    }

    pub fn is_faster(&self, threshold: f64) -> bool {
        -self.log_ratio > self.margin.max(threshold.ln_1p())
    }
}

/// Batches of the old run and the new, over the same items.
struct Scope<'a> {
    name: String,
    is_benchmark: bool,
    /// Whether the rounds of each batch are spread over the run.
    is_spread: bool,
    cells: Vec<[&'a Cell; 2]>,
}

/// Worst first, with notes on what could not be compared.
pub fn compare(runs: &[Run; 2], cast: &Cast) -> (Vec<Change>, Vec<String>) {
    let scopes = scopes(runs);
    let changes = changes(&scopes, cast);
    let is_timed = |run: &Run| run.benched.is_some() || !run.swept.is_empty();
    let note = match (runs.iter().all(is_timed), scopes.is_empty(), changes.is_empty()) {
        (false, ..) => runs.iter().any(is_timed).then_some("only one run was timed"),
        (_, true, _) => Some("the runs timed different items"),
        (_, _, true) => Some(
            "that needs a subject that may have changed, and a peer of the same version timed beside it in both runs",
        ),
        _ => None,
    };
    (changes, note.map(|why| format!("Speed cannot be compared: {why}.")).into_iter().collect())
}

fn paired<'a>(old: &'a [Cell], new: &'a [Cell]) -> impl Iterator<Item = [&'a Cell; 2]> {
    let same = |a: &Cell, b: &Cell| (&a.workload, &a.group, a.count) == (&b.workload, &b.group, b.count);
    new.iter().filter_map(move |now| Some([old.iter().find(|then| same(then, now))?, now]))
}

fn scopes(runs: &[Run; 2]) -> Vec<Scope<'_>> {
    let mut scopes: Vec<Scope> = Vec::new();
    let mut add = |name: String, is_benchmark, is_spread, pair| match scopes
        .iter_mut()
        .find(|scope| scope.name == name && scope.is_benchmark == is_benchmark)
    {
        Some(scope) => scope.cells.push(pair),
        None => scopes.push(Scope { name, is_benchmark, is_spread, cells: vec![pair] }),
    };
    if let [Some(old), Some(new)] = runs.each_ref().map(|run| run.benched.as_ref()) {
        for pair in paired(&old.cells, &new.cells).filter(|pair| !pair[1].group.starts_with(BY_LENGTH)) {
            add(pair[1].workload.clone(), false, true, pair);
            add(format!("{} {}", pair[1].workload, pair[1].group), true, false, pair);
        }
    }
    // Other points would take other times, whatever the code.
    for [old, new] in answers::shared(runs).filter(|[old, new]| old.points_key == new.points_key) {
        let settled = |cell: &&Cell| cell.group != UNKNOWN;
        let total = |cells: &[Cell]| cells.iter().filter(settled).map(|cell| cell.count).sum::<u64>();
        for pair in
            paired(&old.cells, &new.cells).filter(|pair| settled(&pair[1]) && total(&old.cells) == total(&new.cells))
        {
            add("real all".into(), false, false, pair);
            add(format!("real {}", pair[1].group), false, false, pair);
            add(new.name.clone(), true, false, pair);
        }
    }
    scopes
}

fn changes(scopes: &[Scope], cast: &Cast) -> Vec<Change> {
    let mut changes = Vec::new();
    for (scope, subject) in scopes.iter().flat_map(|scope| cast.tested.iter().map(move |subject| (scope, subject))) {
        let against: Vec<_> = cast.unchanged.iter().filter_map(|peer| scope.change(subject, peer)).collect();
        if !against.is_empty() {
            let log_ratio = against.iter().map(|change| change.0).sum::<f64>() / against.len() as f64;
            let margin = against.iter().map(|change| change.1).fold(0.0, f64::max);
            let (subject, is_benchmark) = (subject.clone(), scope.is_benchmark);
            changes.push(Change { subject, scope: scope.name.clone(), is_benchmark, log_ratio, margin });
        }
    }
    // Workloads and benchmarks get half of the false alarms each, shared equally within them (Bonferroni).
    for is_benchmark in [false, true] {
        let family = changes.iter().filter(|change| change.is_benchmark == is_benchmark).count();
        let deviations = normal_quantile(FALSE_ALARMS / family.max(1) as f64);
        changes
            .iter_mut()
            .filter(|change| change.is_benchmark == is_benchmark)
            .for_each(|change| change.margin *= deviations);
    }
    changes.sort_by(|a, b| b.log_ratio.total_cmp(&a.log_ratio));
    changes
}

impl Scope<'_> {
    /// The change in log(subject's time / peer's time) and its standard error, over the batches that both ran.
    fn change(&self, subject: &str, peer: &str) -> Option<(f64, f64)> {
        // The subject's time in a batch, and the lead.
        let standing = |cell: &Cell| {
            let [own, other] = [cell.rounds.get(subject)?, cell.rounds.get(peer)?];
            let log_ratio = |a: &u64, b: &u64| (*a.max(&1) as f64 / *b.max(&1) as f64).ln();
            let (fastest, others_fastest) = (own.iter().min()?, other.iter().min()?);
            let side_by_side = median(&mut own.iter().zip(other).map(|(a, b)| log_ratio(a, b)).collect::<Vec<_>>());
            Some((*fastest.max(&1) as f64, log_ratio(fastest, others_fastest).midpoint(side_by_side)))
        };
        let changes = self.cells.iter().filter_map(|&[old, new]| {
            let ((time, before), (_, after)) = (standing(old)?, standing(new)?);
            Some((time, after - before))
        });
        let changes: Vec<_> = changes.collect();
        let total: f64 = changes.iter().map(|(time, _)| time).sum();
        let mean = changes.iter().map(|(time, change)| time / total * change.exp()).sum::<f64>().ln();
        // Batches timed at different moments average out, as far as they are of like size.
        let concentration = changes.iter().map(|(time, _)| (time / total).powi(2)).sum::<f64>().sqrt();
        let scatter = match (self.is_spread, self.is_benchmark) {
            (true, _) => SPREAD_SCATTER,
            (_, true) => MOMENT_SCATTER,
            _ => (MOMENT_SCATTER * concentration).max(SPREAD_SCATTER),
        };
        (!changes.is_empty()).then_some((mean, scatter))
    }
}

/// How many standard deviations a normal variable exceeds with this chance.
fn normal_quantile(chance: f64) -> f64 {
    let tail = |z: f64| Float::with_val(53, z * std::f64::consts::FRAC_1_SQRT_2).erfc().to_f64() / 2.0;
    (0..40).fold([0.0, 10.0], |[low, high]: [f64; 2], _| {
        let middle = low.midpoint(high);
        if tail(middle) > chance { [middle, high] } else { [low, middle] }
    })[0]
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// Of 200 made-up comparisons of six workloads, how many report a slowdown. The machine's mood varies threefold
    /// between runs, each subject's speed by 2.5% more, and each round by up to 40%.
    fn alarms(slowdown: f64) -> usize {
        let mut random = crate::case::dice::stream(1, "compare");
        let cast = Cast { tested: vec!["ours".into()], unchanged: vec!["a".into(), "b".into()] };
        let mut cell = |factor: f64| {
            let mood = random.random_range(1e6..3e6);
            let rounds = ["ours", "a", "b"].map(|name| {
                let own = mood * random.random_range(0.957..1.043) * if name == "ours" { factor } else { 1.0 };
                (name.into(), (0..15).map(|_| (own * (1.0 + 0.4 * random.random::<f64>().powi(2))) as u64).collect())
            });
            Cell { workload: String::new(), group: String::new(), count: 1, rounds: rounds.into() }
        };
        let raises_alarm = |_: &u32| {
            let cells: Vec<_> =
                (0..6).map(|index| [cell(1.0), cell(if index == 0 { 1.0 + slowdown } else { 1.0 })]).collect();
            let scope = |pair| Scope {
                name: String::new(),
                is_benchmark: false,
                is_spread: true,
                cells: vec![<[Cell; 2]>::each_ref(pair)],
            };
            changes(&cells.iter().map(scope).collect::<Vec<_>>(), &cast).iter().any(|change| change.is_slower(0.05))
        };
        (0..200).filter(raises_alarm).count()
    }

    #[test]
    fn noise_rarely_raises_an_alarm_and_a_fifth_more_time_nearly_always_does() {
        assert!(alarms(0.0) <= 10 && alarms(0.2) >= 180, "{} {}", alarms(0.0), alarms(0.2));
    }

    #[test]
    fn the_normal_quantiles_are_the_textbooks() {
        assert!((normal_quantile(0.025) - 1.959964).abs() < 1e-6 && (normal_quantile(0.001) - 3.090232).abs() < 1e-6);
    }
}
