//! The figures of what `bench` times.

use lastbit_core::Format;

use super::Report;
use super::chart::{Chart, Figure, Mark, Shape};
use super::page::{Block, Section};
use crate::job::{Group, Job};
use crate::measure::Workload;
use crate::measure::standings::Standing;

/// With three subjects, more would leave no room for the labels.
const FUNCTIONS_PER_CHART: usize = 9;

pub fn section(report: &Report) -> Section {
    let standings = &report.standings;
    let workloads = standings.benched_workloads();
    let by_input = Format::ALL.iter().filter_map(|&format| {
        let in_format = workloads
            .iter()
            .filter(|workload| matches!(workload, Workload::Job(job, own) | Workload::Column(job, own) if *own == format && *job != Job::Call));
        let charts =
            in_format.map(|&workload| chart(report, Shape::LinearBars, workload, standings.of(workload).collect()));
        Figure::charts(
            &format!("conversion-{format}"),
            &format!("Conversion of {format} by input (lower is better)"),
            charts,
        )
    });
    let by_length = workloads.iter().map(|&workload| {
        let groups = standings.all.iter().filter(|standing| standing.workload == workload && standing.is_by_length());
        chart(report, Shape::Lines, workload, groups.collect())
    });
    let by_length =
        Figure::charts("conversion-by-digits", "Conversion of f64 by number of digits (lower is better)", by_length);
    let calls = Format::ALL.iter().filter_map(|&format| {
        let (workload, all) =
            (Workload::Job(Job::Call, format), standings.of(Workload::Job(Job::Call, format)).collect::<Vec<_>>());
        let charts =
            all.chunks(FUNCTIONS_PER_CHART).map(|some| chart(report, Shape::LinearBars, workload, some.into()));
        Figure::charts(&format!("calls-{format}"), &format!("Math functions in {format} (lower is better)"), charts)
    });
    let figures = by_input.chain(by_length).chain(calls).map(Block::Figure);
    let title = format!("The {} behind these figures", standings.clock.unit());
    Section::new("Conversions and calls", figures.chain([Block::folded(&title, report.time_table(&workloads))]))
}

fn chart(report: &Report, shape: Shape, workload: Workload, standings: Vec<&Standing>) -> Chart {
    let subjects = report.run.manifest.subjects.iter().map(|subject| &subject.name);
    let series =
        subjects.filter(|name| standings.iter().any(|standing| standing.subjects.contains(name))).map(|subject| {
            report.series(subject, standings.iter().map(|standing| standing.speeds.times.get(subject).map(Mark::from)))
        });
    let labels = standings.iter().map(|standing| match &standing.group {
        Group::Length(digits) => [digits.to_string(), String::new()],
        group => [group.to_string(), String::new()],
    });
    Chart::new(shape, format!("{workload}, {}", report.standings.clock.unit()), labels, series)
}
