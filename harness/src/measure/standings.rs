//! A run's timings, gathered by workload and group.

use super::bench::EMPTY_LOOP;
use super::statistics::{Estimate, Speeds};
use super::{Cell, Clock, Workload};
use crate::job::Group;
use crate::store::{Run, SummaryRow};
use crate::subject::{BuiltIn, RIVAL3, SOLLYA, UNIFORM};

/// The baseline is the first of these that was timed, as it is Sollya in the paper.
const BASELINES: [BuiltIn; 3] = [SOLLYA, RIVAL3, UNIFORM];

/// The speeds on one group of one workload.
pub struct Standing {
    pub workload: Workload,
    pub group: Group,
    /// Those that were timed, in the manifest's order.
    pub subjects: Vec<String>,
    pub speeds: Speeds,
    pub empty_loop: Option<f64>,
}

pub struct Standings {
    pub all: Vec<Standing>,
    /// The evaluator that the others are measured against.
    pub baseline: String,
    pub clock: Clock,
}

impl Standings {
    pub fn new(run: &Run, baseline: Option<&str>) -> Self {
        let timed_in = |cells: &[&Cell]| -> Vec<&str> {
            let names = run.manifest.subjects.iter().map(|subject| subject.name.as_str());
            names.filter(|&name| cells.iter().any(|cell| cell.rounds.contains_key(name))).collect()
        };
        let real: Vec<_> = run.swept.iter().flat_map(|swept| &swept.cells).collect();
        let evaluators = timed_in(&real);
        let standing = |workload, group, subjects: &[&str], speeds, empty_loop| {
            let subjects = subjects.iter().map(|&subject| subject.into()).collect();
            Standing { workload, group, subjects, speeds, empty_loop }
        };
        let groups = [Group::All].into_iter().chain((1..=5).map(Group::Difficulty)).chain([Group::Unknown]);
        let swept = groups.filter_map(|group| {
            let belongs = |cell: &&Cell| cell.group == group || (group == Group::All && cell.group != Group::Unknown);
            let speeds = Speeds::new(real.iter().copied().filter(belongs), &evaluators)?;
            Some(standing(Workload::Real, group, &evaluators, speeds, None))
        });
        let every = every(run, &evaluators)
            .map(|(subjects, speeds)| standing(Workload::Real, Group::Every, &subjects, speeds, None));
        let benched = run.benched.iter().flat_map(|benched| &benched.cells).filter_map(|cell| {
            let (subjects, empty_loop) =
                (timed_in(&[cell]), cell.time(EMPTY_LOOP).map(|time| time / cell.count as f64));
            Some(standing(cell.workload, cell.group.clone(), &subjects, Speeds::new([cell], &subjects)?, empty_loop))
        });
        let usual = BASELINES.iter().find(|&peer| run.manifest.has(peer) && evaluators.contains(&peer.name));
        let baseline = baseline.or(usual.map(|peer| peer.name)).or(evaluators.last().copied());
        Self {
            all: swept.chain(every).chain(benched).collect(),
            baseline: baseline.unwrap_or_default().into(),
            clock: run.manifest.clock,
        }
    }

    pub fn evaluators(&self) -> Vec<&str> {
        self.of(Workload::Real).next().map_or(Vec::new(), |first| first.subjects.iter().map(String::as_str).collect())
    }

    /// A workload's standings, without those by length.
    pub fn of(&self, workload: Workload) -> impl Iterator<Item = &Standing> {
        self.all.iter().filter(move |standing| standing.workload == workload && !standing.is_by_length())
    }

    pub fn real(&self, group: &Group) -> Option<&Speeds> {
        self.of(Workload::Real).find(|standing| standing.group == *group).map(|standing| &standing.speeds)
    }

    pub fn benched_workloads(&self) -> Vec<Workload> {
        let mut workloads: Vec<_> = self.all.iter().map(|standing| standing.workload).collect();
        workloads.dedup();
        workloads.retain(|&workload| workload != Workload::Real);
        workloads
    }

    /// A subject's geometric mean over a workload's inputs.
    pub fn mean_time(&self, workload: Workload, subject: &str) -> Option<Estimate> {
        let times: Option<Vec<_>> =
            self.of(workload).map(|standing| standing.speeds.times.get(subject).cloned()).collect();
        Estimate::geometric_mean(&times?)
    }

    pub fn rows(&self) -> impl Iterator<Item = SummaryRow<'_>> {
        let clock = self.clock;
        self.all.iter().filter(|standing| !standing.is_by_length()).flat_map(move |standing| {
            let Standing { workload, group, subjects, speeds, empty_loop } = standing;
            let (workload, count, empty_loop) = (*workload, speeds.count, *empty_loop);
            subjects.iter().map(move |subject| SummaryRow {
                workload,
                group,
                subject,
                count,
                clock,
                time: &speeds.times[subject],
                empty_loop,
            })
        })
    }
}

/// The speeds over all points, of the evaluators that answered every point of the benchmarks that they can express.
fn every<'a>(run: &Run, evaluators: &[&'a str]) -> Option<(Vec<&'a str>, Speeds)> {
    let cells = run.swept.iter().map(|swept| {
        let settled = swept.cells.iter().filter(|cell| cell.group != Group::Unknown);
        Some((swept, settled.chain(swept.rest.as_ref()?).collect::<Vec<_>>()))
    });
    let cells = cells.collect::<Option<Vec<_>>>()?;
    let is_timed = |name: &str, cells: &[&Cell]| cells.iter().all(|cell| cell.rounds.contains_key(name));
    let mut subjects = evaluators.to_vec();
    subjects.retain(|&name| {
        cells.iter().all(|(swept, cells)| swept.unsupported.contains_key(name) || is_timed(name, cells))
    });
    let common = cells.into_iter().filter(|(_, cells)| subjects.iter().all(|name| is_timed(name, cells)));
    let speeds = Speeds::new(common.flat_map(|(_, cells)| cells), &subjects)?;
    Some((subjects, speeds))
}

impl Standing {
    pub fn is_by_length(&self) -> bool {
        matches!(self.group, Group::Length(_))
    }
}
