//! From a run folder to figures, a page and a summary. Nothing here runs a subject, so any stored run can be drawn
//! again.

mod benchmarks;
mod chart;
mod claims;
mod compare;
mod conversions;
mod coverage;
mod evaluation;
mod overview;
mod page;
mod releases;
mod speeds;
mod table;
mod words;

use std::path::PathBuf;

use anyhow::{Result, ensure};
pub use compare::Comparison;
pub use table::Table;
pub use words::{count, plural};

use self::page::Page;
use self::speeds::Standings;
use crate::check::Review;
use crate::store::{Folder, Run};

/// A run, with what is derived from it.
pub struct Report {
    pub run: Run,
    pub review: Review,
    standings: Standings,
}

impl Report {
    pub fn new(folder: &Folder, baseline: Option<&str>) -> Result<Self> {
        let run = folder.load()?;
        let standings = Standings::new(&run, baseline);
        if let Some(name) = baseline {
            let raced = standings.evaluators();
            ensure!(raced.contains(&name), "`{name}` cannot be the baseline; this run timed: {}", raced.join(", "));
        }
        Ok(Self { review: run.review(), standings, run })
    }

    /// Writes the tables, the figures and the page, and returns the page's path.
    pub fn save(&self, folder: &Folder) -> Result<PathBuf> {
        folder.save_summary(self.standings.rows())?;
        folder.save_findings(&self.review.findings)?;
        let page = Page {
            title: "lastbit report".into(),
            verdict: self.verdict(),
            is_good: !self.has_own_fault() && self.run.unfinished() == 0,
            sections: if let Some(releases) = &self.run.manifest.releases {
                vec![self.releases(&releases.name), self.findings(), self.coverage(), self.machine()]
            } else {
                vec![
                    self.headlines(),
                    evaluation::section(self),
                    claims::section(self),
                    conversions::section(self),
                    self.findings(),
                    self.coverage(),
                    benchmarks::section(self),
                    self.machine(),
                ]
            },
        };
        folder.save_page(&page.render(|name, svg, png| folder.save_figure(name, svg, png))?)
    }

    /// Whether anything was found in lastbit itself.
    pub fn has_own_fault(&self) -> bool {
        let is_ours =
            |name: &str| self.run.manifest.subjects.iter().any(|subject| subject.ours && subject.name == name);
        self.review.findings.open().any(|finding| is_ours(&finding.subject))
    }
}
