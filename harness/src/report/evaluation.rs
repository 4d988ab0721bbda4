//! The tuning paper's figures, from a sweep.

use super::chart::{Chart, Figure, Mark, Shape};
use super::page::{Block, Section};
use super::{Report, Table};
use crate::job::Group;
use crate::measure::Workload;
use crate::measure::profile::{Profile, Times};
use crate::measure::studies::Study;
use crate::measure::sweep::{Contested, MAX_TIMED_HARD, Swept, unknown_stride};
use crate::subject::{TUNED, UNIFORM};
use crate::words::{count, plural};

pub fn section(report: &Report) -> Section {
    let Some(plan) = report.run.manifest.sweep.as_ref().filter(|_| !report.standings.evaluators().is_empty()) else {
        return Section::default();
    };
    let stride = unknown_stride(plan.points);
    let sample = if stride == 1 { String::new() } else { format!(", on a sample of one point in {stride}") };
    let unsettled = match report.run.swept.iter().map(|swept| swept.unsettled).sum::<usize>() {
        0 => "Every point was settled by some subject.".into(),
        points => format!(
            "The group “unknown” is of the {} that no subject settled, timed once{sample}.",
            plural(points, "point")
        ),
    };
    let every = report.standings.real(&Group::Every).map_or(String::new(), |_| {
        format!(
            " The group “every” has all their points, settled or not, for the subjects that answered each. Of a benchmark's \
             points that tuned does not settle, up to {MAX_TIMED_HARD} are timed, and stand for the others."
        )
    });
    let method = format!(
        "A point's difficulty is the number of passes that tuned takes. Each group holds the points that every subject \
         settled, in the benchmarks that every subject can express. {unsettled}{every}"
    );
    let blocks = [
        speed(report).map(Block::Figure),
        every_point(report).map(Block::Figure),
        Some(Block::Table(report.time_table(&[Workload::Real]))),
        Some(Block::text(method)),
        contested(report).map(Block::Figure),
        precision(report, "precision-settled", "points that every subject settles", |profile| profile.settled)
            .map(Block::Figure),
        precision(report, "precision-all", "all points", |profile| profile.all).map(Block::Figure),
        studies(&report.run.studies).map(Block::Figure),
    ];
    Section::new("Real evaluation", blocks.into_iter().flatten())
}

fn speed(report: &Report) -> Option<Figure> {
    let (standings, baseline) = (&report.standings, &report.standings.baseline);
    let groups: Vec<_> = standings
        .of(Workload::Real)
        .filter(|standing| ![Group::Unknown, Group::Every].contains(&standing.group))
        .collect();
    let series = |subject: &str| {
        report.series(subject, groups.iter().map(|group| group.speeds.lead(subject, baseline).as_ref().map(Mark::from)))
    };
    let labels =
        groups.iter().map(|each| [each.group.to_string().replace('-', " "), plural(each.speeds.count, "point")]);
    let chart = Chart::new(
        Shape::Ratios,
        format!("Speed relative to {baseline}"),
        labels,
        standings.evaluators().into_iter().map(series),
    );
    Figure::charts("speed-by-difficulty", "Speed by difficulty (higher is better)", [chart])
}

/// A subject that was not asked about some points has no time for them all, so the baseline may be another.
fn every_point(report: &Report) -> Option<Figure> {
    let standings = &report.standings;
    let subjects = &standings.of(Workload::Real).find(|standing| standing.group == Group::Every)?.subjects;
    let baseline = subjects.iter().find(|&name| *name == standings.baseline).or(subjects.last())?;
    let groups = [(standings.real(&Group::All)?, "settled by all"), (standings.real(&Group::Every)?, "every point")];
    let series = subjects.iter().map(|subject| {
        report.series(subject, groups.iter().map(|(speeds, _)| speeds.lead(subject, baseline).as_ref().map(Mark::from)))
    });
    let labels = groups.iter().map(|(speeds, name)| [name.to_string(), plural(speeds.count, "point")]);
    let chart = Chart::new(Shape::Ratios, format!("Speed relative to {baseline}"), labels, series);
    Figure::charts("speed-on-every-point", "Speed on every point, settled or not (higher is better)", [chart])
}

/// The benchmarks that every evaluator can express.
fn common(report: &Report) -> impl Iterator<Item = &Swept> {
    let evaluators = report.standings.evaluators();
    report.run.swept.iter().filter(move |swept| evaluators.iter().all(|&name| !swept.unsupported.contains_key(name)))
}

/// Of the points that some subjects settle and others do not, those that one settles.
pub fn contested_by(report: &Report, subject: &str) -> Contested {
    common(report).filter_map(|swept| swept.contested.get(subject)).fold(Contested::default(), |sum, more| Contested {
        zero: sum.zero + more.zero,
        non_zero: sum.non_zero + more.non_zero,
        infinite: sum.infinite + more.infinite,
    })
}

fn contested(report: &Report) -> Option<Figure> {
    let series = report.standings.evaluators().into_iter().map(|subject| {
        let Contested { zero, non_zero, infinite } = contested_by(report, subject);
        report.series(subject, [zero, non_zero, infinite].map(|points| Some(Mark::counted(points))))
    });
    let is_unasked = |name: &&str| report.review.total(name).untried > 0 && contested_by(report, name).infinite == 0;
    let unasked = report.standings.evaluators().into_iter().find(is_unasked);
    let unasked = unasked.map_or(String::new(), |name| format!("{name} is not asked"));
    let labels = [["result is zero", ""], ["finite and not zero", ""], ["overflows", &unasked]]
        .map(|label| label.map(String::from));
    let chart = Chart::new(Shape::Bars, "Points settled".into(), labels, series);
    Figure::charts("settled-by-some", "Points that only some subjects settle (higher is better)", [chart])
}

/// A strategy's profile over the whole sweep.
pub fn times(report: &Report, strategy: &str, part: fn(&Profile) -> Times) -> Option<Times> {
    let mut total = Times::default();
    report.run.swept.iter().filter_map(|swept| swept.profiles.get(strategy)).for_each(|profile| total += part(profile));
    (total.total() > 0).then_some(total)
}

fn precision(report: &Report, name: &str, points: &str, part: fn(&Profile) -> Times) -> Option<Figure> {
    const LEAST: usize = 5;
    let profiles: Vec<_> =
        [TUNED.name, UNIFORM.name].into_iter().filter_map(|name| Some((name, times(report, name, part)?))).collect();
    let (unit_name, unit) = profiles.last()?;
    let series = profiles.iter().map(|(name, times)| {
        let (low, high) = times.operations.split_at(LEAST + 1);
        let columns =
            [low.iter().sum()].into_iter().chain(high[..high.len() - 1].iter().copied()).chain([times.tuning]);
        report.series(name, columns.map(|time| Some(Mark::plain(100.0 * time as f64 / unit.total() as f64))))
    });
    let bits = (LEAST..15).map(|log| {
        if log == LEAST {
            ["under 64".into(), "bits".into()]
        } else {
            [format!("{}+", count(1_u64 << log)), String::new()]
        }
    });
    let labels = bits.chain([["tuning".into(), String::new()]]);
    let chart = Chart::new(Shape::LinearBars, format!("Percent of {unit_name}'s time"), labels, series);
    Figure::charts(name, &format!("Time by precision, over {points} (lower is better)"), [chart])
}

fn studies(studies: &[Study]) -> Option<Figure> {
    let table = |study: &Study| {
        let trace = &study.trace;
        let passes = (1..=trace.passes.len()).map(|pass| format!("pass {pass}"));
        let mut table = Table::new([format!("Result: {}", trace.result)].into_iter().chain(passes));
        for (node, name) in trace.nodes.iter().enumerate().filter(|(_, name)| name.contains(" = ")) {
            let bits = trace
                .passes
                .iter()
                .map(|pass| pass.iter().find(|step| step.node == node).map_or("–".into(), |step| count(step.bits)));
            table.row([name.clone()].into_iter().chain(bits));
        }
        (study.title.clone(), table)
    };
    Figure::tables(
        "case-studies",
        "The case studies: bits for each operation (– is not computed again)",
        studies.iter().map(table),
    )
}
