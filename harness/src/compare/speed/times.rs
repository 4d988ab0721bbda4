//! Changes of time. The machine's load is never the same in two runs, so a subject's change is taken relative to the mean
//! change of the unchanged peers on the same items.
//!
//! The error of a change is the scatter between runs, which no round of one run can show. So it comes from constants,
//! which hold for full runs on a machine that does nothing else. Where they do not hold, a change is called unclear.

use statrs::distribution::{ContinuousCDF, Normal};

use super::scope::{Kind, Scope};
use super::{Change, FALSE_ALARMS, Unclear};
use crate::compare::{Roles, load};
use crate::measure::statistics::{mean, median};
use crate::measure::{Cell, Clock};

/// The standard deviation of a change when nothing changed, for a workload with so many rounds spread over a run. Its
/// 3 inputs × 15 rounds are 45 moments, and `MOMENT_SCATTER` / √45 is 0.036. `scripts/measure-alarms run` measures it.
const SPREAD_SCATTER: (f64, usize) = (0.035, 15);
/// How far the machine's load moves a lead, for each unit that it moves the peers' time. A subject that load does not
/// slow at all has a slope of 1, and one that it slows like the peers has 0. `scripts/measure-alarms run` measures it:
/// 0.13 on a quiet machine, and 0.47 on an overloaded one.
const LOAD_SLOPE: f64 = 0.5;
/// The standard deviation for one batch, which is timed at one moment. Between identical runs on two busy cores, the
/// median size of a change gave 0.21 for quick runs (29,004 changes) and 0.25 for full ones (324).
const MOMENT_SCATTER: f64 = 0.24;
/// What is left of that over very many batches, since the machine's load favours some subjects. `real all` scattered by
/// 0.030 in those quick runs (396 changes).
const LASTING_SCATTER: f64 = 0.03;
/// The least change of a conversion that short runs can show, since one spell of load may last through all their rounds.
/// In 242 pairs of identical quick runs, the largest that a workload's fastest rounds bore out was 35%.
const SHORT_MARGIN: f64 = 0.4;
/// The same for a sweep, where a batch of a few easy points takes a microsecond, most of it in cache misses. The largest
/// change in those runs was 49%, and this is twice that.
const SHORT_SWEEP_MARGIN: f64 = 1.0;
/// From so many batches on, the middle half leaves out the two that were disturbed most.
const MANY_BATCHES: usize = 8;
/// The slowdown that full runs are meant to show. A workload that could hide one is called unclear.
const MUST_SHOW: f64 = 0.2;

pub fn changes(scopes: &[Scope], roles: &Roles) -> Vec<Change> {
    let benchmarks = scopes.iter().filter(|scope| scope.kind == Kind::Benchmark);
    let mut of_peers: Vec<_> =
        benchmarks.flat_map(|scope| roles.unchanged.iter().filter_map(|peer| scope.own_change(peer))).collect();
    let machine = load::machine_change(of_peers.clone());
    // The peers did not change, so whatever sets them apart is noise. On two overloaded cores this was 0.37 to 0.55.
    let is_noisy = !of_peers.is_empty() && {
        let middle = median(&mut of_peers);
        mean(&of_peers.iter().map(|change| (change - middle).powi(2)).collect::<Vec<_>>()).sqrt() > MOMENT_SCATTER
    };

    // The families share the false alarms equally, as do the changes within each (Bonferroni).
    let families: [&[Kind]; 3] = [&[Kind::Spread], &[Kind::Total, Kind::Typical], &[Kind::Benchmark]];
    let mut changes = Vec::new();
    for kinds in families {
        let scopes = scopes.iter().filter(|scope| kinds.contains(&scope.kind));
        let pairs = scopes.flat_map(|scope| roles.tested.iter().map(move |subject| (scope, subject)));
        let estimates = pairs
            .filter_map(|(scope, subject)| Some((scope, subject, scope.estimate(subject, &roles.unchanged, machine)?)));
        let family: Vec<_> = estimates.collect();
        let deviations = -Normal::standard().inverse_cdf(FALSE_ALARMS / (families.len() * family.len().max(1)) as f64);
        changes.extend(
            family.into_iter().map(|(scope, subject, estimate)| scope.judge(subject, &estimate, deviations, is_noisy)),
        );
    }
    changes
}

/// A change in log(subject's time / peers' time).
struct Estimate {
    change: f64,
    /// Its standard error.
    scatter: f64,
    /// How much more of it the machine may account for.
    doubt: f64,
    /// The change in the subject's fastest rounds, less the machine's.
    own: f64,
}

impl Scope<'_> {
    fn judge(&self, subject: &str, estimate: &Estimate, deviations: f64, is_noisy: bool) -> Change {
        let &Estimate { change, scatter, doubt, own } = estimate;
        let least = if self.kind == Kind::Typical { SHORT_SWEEP_MARGIN } else { SHORT_MARGIN };
        let margin = (scatter * deviations + doubt).max(if self.is_short { least.ln_1p() } else { 0.0 });
        let stands_out = change.abs() > margin;
        // Noise only adds time, so it seldom reaches the fastest round. A true change does, and half is the point from
        // which that is the nearer explanation. Amid noise the other rounds say little, so the fastest must be enough.
        let is_borne_out = own * change.signum() >= (change.abs() / 2.0).max(if is_noisy { margin } else { 0.0 });
        let rests_on_few = match self.kind {
            Kind::Spread => false,
            Kind::Typical => self.cells.len() < MANY_BATCHES,
            Kind::Total | Kind::Benchmark => true,
        };
        let is_unclear = match (rests_on_few && (self.is_short || is_noisy), stands_out) {
            (true, _) => true,
            (_, true) => !is_borne_out,
            (_, false) => self.is_short || is_noisy || (self.kind == Kind::Spread && margin > MUST_SHOW.ln_1p()),
        };
        Change {
            subject: subject.into(),
            scope: self.name.clone(),
            is_benchmark: self.kind == Kind::Benchmark,
            clock: Clock::Time,
            log_ratio: change,
            margin,
            unclear: is_unclear.then_some(if self.is_short { Unclear::Short } else { Unclear::Noisy }),
        }
    }

    fn estimate(&self, subject: &str, peers: &[String], machine: f64) -> Option<Estimate> {
        let own = self.own_change(subject)? - machine;
        if self.kind == Kind::Spread {
            let batches: Vec<_> =
                self.cells.iter().filter_map(|&cells| load::matched(cells, subject, peers, machine)).collect();
            let (scatter, enough) = SPREAD_SCATTER;
            let rounds = batches.iter().map(|batch| batch.rounds).min()?.min(enough);
            let (changes, mismatches): (Vec<_>, Vec<_>) =
                batches.iter().map(|batch| (batch.change, batch.mismatch)).unzip();
            let scatter = scatter * (enough as f64 / rounds as f64).sqrt();
            return Some(Estimate {
                change: mean(&changes),
                scatter,
                doubt: LOAD_SLOPE * mean(&mismatches).abs(),
                own,
            });
        }
        let (changes, scatters): (Vec<_>, Vec<_>) = peers.iter().filter_map(|peer| self.against(subject, peer)).unzip();
        let (scatter, change) = (scatters.into_iter().reduce(f64::max)?, mean(&changes));
        // In one short batch it may be the peers that stumbled, so no more counts than the subject's own time shows.
        let doubt = if self.kind == Kind::Benchmark { ((change - own) * change.signum()).max(0.0) } else { 0.0 };
        Some(Estimate { change, scatter, doubt, own })
    }

    /// The change against one peer and its standard error, over the batches that both ran.
    fn against(&self, subject: &str, peer: &str) -> Option<(f64, f64)> {
        // A busy machine tends to move these two in opposite directions.
        let lead = |cell: &Cell| {
            let pairs = cell.rounds.get(subject)?.iter().zip(cell.rounds.get(peer)?);
            let between_fastest = (fastest(cell, subject)? / fastest(cell, peer)?).ln();
            let mut side_by_side: Vec<_> = pairs.map(|(&a, &b)| (a.max(1) as f64 / b.max(1) as f64).ln()).collect();
            Some(between_fastest.midpoint(median(&mut side_by_side)))
        };
        let batches =
            self.cells.iter().filter_map(|&[old, new]| Some((fastest(old, subject)?, lead(new)? - lead(old)?)));
        let (times, changes): (Vec<_>, Vec<_>) = batches.unzip();
        let (count, total) = (Some(times.len()).filter(|&count| count > 0)?, times.iter().sum::<f64>());
        let of_total = times.iter().zip(&changes).map(|(time, change)| time / total * change.exp()).sum::<f64>().ln();
        // Batches timed at different moments average out, as far as they count alike.
        let scatter = |concentration: f64| (MOMENT_SCATTER * concentration.sqrt()).hypot(LASTING_SCATTER);
        Some(match self.kind {
            Kind::Spread | Kind::Benchmark => (of_total, MOMENT_SCATTER),
            Kind::Total => (of_total, scatter(times.iter().map(|time| (time / total).powi(2)).sum())),
            Kind::Typical => (middle_mean(changes), scatter(1.0 / count as f64)),
        })
    }

    /// log(new time / old time) of the fastest rounds, with no regard to anyone else.
    fn own_change(&self, subject: &str) -> Option<f64> {
        let times = self.cells.iter().filter_map(|&[old, new]| Some((fastest(old, subject)?, fastest(new, subject)?)));
        let times = Some(times.collect::<Vec<_>>()).filter(|times| !times.is_empty())?;
        let changes: Vec<_> = times.iter().map(|(old, new)| (new / old).ln()).collect();
        Some(match self.kind {
            Kind::Spread => mean(&changes),
            Kind::Typical => middle_mean(changes),
            Kind::Total | Kind::Benchmark => {
                let (old, new) = times.iter().fold((0.0, 0.0), |sums, more| (sums.0 + more.0, sums.1 + more.1));
                (new / old).ln()
            }
        })
    }
}

/// The mean of the middle half.
fn middle_mean(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    mean(&values[values.len() / 4..values.len() - values.len() / 4])
}

fn fastest(cell: &Cell, subject: &str) -> Option<f64> {
    cell.rounds.get(subject)?.iter().min().map(|&time| time.max(1) as f64)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::job::Group;
    use crate::measure::Workload;

    /// Of 1,000 made-up comparisons of six workloads on three inputs, how many report a slowdown. The machine varies
    /// threefold between runs, each subject's speed by 2.5% more, and each round by up to 40%.
    fn alarms(slowdown: f64) -> usize {
        let mut random = crate::job::dice::stream(1, "compare");
        let roles = Roles { tested: vec!["ours".into()], unchanged: vec!["a".into(), "b".into()] };
        let mut cell = |machine: f64, factor: f64| {
            let rounds = ["ours", "a", "b"].map(|name| {
                let own = machine * random.random_range(0.957..1.043) * if name == "ours" { factor } else { 1.0 };
                (name.into(), (0..15).map(|_| (own * (1.0 + 0.4 * random.random::<f64>().powi(2))) as u64).collect())
            });
            Cell { workload: Workload::Real, group: Group::All, count: 1, rounds: rounds.into() }
        };
        let raises_alarm = |&turn: &u32| {
            let machine = 1e6 + 1e4 * f64::from(turn % 200);
            let cells: Vec<_> = (0..18)
                .map(|index| [cell(2e6, 1.0), cell(machine, if index < 3 { 1.0 + slowdown } else { 1.0 })])
                .collect();
            let pairs: Vec<_> = cells.iter().map(|pair| pair.each_ref()).collect();
            let scopes = [(Kind::Spread, 3), (Kind::Benchmark, 1)].into_iter().flat_map(|(kind, size)| {
                pairs.chunks(size).map(move |cells| Scope {
                    name: String::new(),
                    kind,
                    cells: cells.into(),
                    is_short: false,
                })
            });
            changes(&scopes.collect::<Vec<_>>(), &roles).iter().any(|change| change.is_slower(0.05))
        };
        (0..1000).filter(raises_alarm).count()
    }

    #[test]
    fn noise_rarely_raises_an_alarm_and_a_fifth_more_time_nearly_always_does() {
        let (false_alarms, caught) = (alarms(0.0), alarms(0.2));
        assert!(false_alarms <= 10 && caught >= 900, "{false_alarms} {caught}");
    }

    /// What is reported slower in a sweep of 100 benchmarks, on a machine that has become twice as slow. `factors`
    /// gives a benchmark's further slowdown for our subject and for its peer.
    fn slower(is_short: bool, factors: impl Fn(usize) -> [f64; 2]) -> Vec<String> {
        let cell = |[ours, peer]: [f64; 2]| {
            let rounds = [("ours".into(), vec![(1e6 * ours) as u64]), ("peer".into(), vec![(1e6 * peer) as u64])];
            Cell { workload: Workload::Real, group: Group::All, count: 1, rounds: rounds.into() }
        };
        let cells: Vec<_> = (0..100).map(|index| [cell([0.5; 2]), cell(factors(index))]).collect();
        let scope = |name: String, kind, cells| Scope { name, kind, cells, is_short };
        let benchmarks = cells
            .iter()
            .enumerate()
            .map(|(index, pair)| scope(index.to_string(), Kind::Benchmark, vec![pair.each_ref()]));
        let typical = scope("all".into(), Kind::Typical, cells.iter().map(|pair| pair.each_ref()).collect());
        let roles = Roles { tested: vec!["ours".into()], unchanged: vec!["peer".into()] };
        let changes = changes(&benchmarks.chain([typical]).collect::<Vec<_>>(), &roles);
        changes.into_iter().filter(|change| change.is_slower(0.05)).map(|change| change.scope).collect()
    }

    #[test]
    fn a_sweep_shows_what_all_benchmarks_or_one_lost_and_not_what_a_peer_gained() {
        assert_eq!(slower(false, |_| [1.2, 1.0]), ["all"]);
        assert_eq!(slower(false, |index| [if index == 7 { 3.0 } else { 1.0 }, 1.0]), ["7"]);
        assert_eq!(slower(false, |index| [1.0, if index == 7 { 0.2 } else { 1.0 }]), [""; 0]);
    }

    #[test]
    fn a_short_sweep_shows_only_a_large_loss_of_all_benchmarks() {
        assert_eq!(slower(true, |_| [1.6, 1.0]), [""; 0]);
        assert_eq!(slower(true, |index| [if index == 7 { 9.0 } else { 1.0 }, 1.0]), [""; 0]);
        assert_eq!(slower(true, |_| [2.2, 1.0]), ["all"]);
    }

    #[test]
    fn where_the_peers_stumble_too_one_slow_benchmark_is_not_believed() {
        let factors = |index| [if index == 7 { 9.0 } else { 1.0 }, if index % 20 == 0 { 9.0 } else { 1.0 }];
        assert_eq!(slower(false, factors), [""; 0]);
    }
}
