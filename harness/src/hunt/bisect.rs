//! git's own bisection, in a scratch clone. The user's repository is only read.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{first_error, run};
use crate::interrupt::Scratch;

/// A working copy, in which one revision at a time is built.
pub struct Copy {
    folder: Scratch,
    build: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Good,
    Bad,
    Skip,
}

/// git in a folder, deaf to any repository that the environment names.
fn git(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.args(["-c", "core.hooksPath=/dev/null"]).args(arguments);
    in_folder(&mut command, folder);
    command
}

fn in_folder(command: &mut Command, folder: &Path) {
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "CARGO_TARGET_DIR"] {
        command.env_remove(variable);
    }
    command.current_dir(folder);
}

fn ask(folder: &Path, arguments: &[&str]) -> Result<String> {
    let output = git(folder, arguments).output().context("cannot run git")?;
    ensure!(output.status.success(), "git {}: {}", arguments[0], String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// The user's repository.
pub struct Repository(PathBuf);

impl Repository {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(path.is_dir(), "{} is not a folder", path.display());
        let folder = ask(path, &["rev-parse", "--path-format=absolute", "--git-common-dir"]);
        folder.with_context(|| format!("{} is not a git repository", path.display()))?;
        Ok(Self(path.into()))
    }

    /// The full names of the two ends, the good one an ancestor of the bad.
    pub fn ends(&self, good: &str, bad: &str) -> Result<[String; 2]> {
        let commit = |name: &str| {
            let found = ask(&self.0, &["rev-parse", "--verify", "--end-of-options", &format!("{name}^{{commit}}")]);
            found.ok().with_context(|| format!("there is no revision `{name}` in {}", self.0.display()))
        };
        let ends = [commit(good)?, commit(bad)?];
        let is_before =
            ends[0] != ends[1] && ask(&self.0, &["merge-base", "--is-ancestor", &ends[0], &ends[1]]).is_ok();
        ensure!(is_before, "the good revision `{good}` must be an ancestor of the bad revision `{bad}`");
        Ok(ends)
    }

    pub fn is_lastbit(&self, commit: &str) -> bool {
        ask(&self.0, &["show", &format!("{commit}:harness/Cargo.toml")])
            .is_ok_and(|text| text.contains("name = \"lastbit\""))
    }

    pub fn title(&self, commit: &str) -> Result<String> {
        ask(&self.0, &["log", "-1", "--no-show-signature", "--format=%s", commit])
    }

    pub fn scratch_copy(&self, build: Option<String>) -> Result<Copy> {
        let folder = Scratch::new("hunt")?;
        let source = ask(&self.0, &["rev-parse", "--path-format=absolute", "--git-common-dir"])?;
        ask(folder.path(), &["clone", "--quiet", "--shared", "--no-checkout", "--", &source, "."])?;
        Ok(Copy { folder, build })
    }
}

impl Copy {
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Checks out a commit and builds it. The inner error says why it does not build.
    pub fn build(&self, commit: &str) -> Result<Result<(), String>> {
        ask(self.path(), &["checkout", "--quiet", "--force", "--detach", commit])?;
        // Nothing of an earlier build may stand in for this one, except cargo's, which it keeps up to date itself.
        let kept = if self.path().join("Cargo.toml").exists() { "/target" } else { "/.git" };
        ask(self.path(), &["clean", "-ffdxq", "--exclude", kept])?;
        let Some(build) = &self.build else { return Ok(Ok(())) };
        let mut command = Command::new("sh");
        in_folder(command.args(["-c", build]), self.path());
        let (is_built, log) = run(&mut command)?;
        Ok(if is_built { Ok(()) } else { Err(first_error(&log)) })
    }

    /// The commits that may be the first bad one, oldest first: just one, unless skipped commits lie before it.
    pub fn bisect(&self, [good, bad]: &[String; 2], mut test: impl FnMut(&str) -> Result<Mark>) -> Result<Vec<String>> {
        let (mut goods, mut bad, mut skipped) = (vec![good.clone()], bad.clone(), Vec::new());
        // git's own status and words vary with what is left and with its version, so neither is relied on.
        let tell = |arguments: &[&str]| git(self.path(), arguments).output().context("cannot run git");
        tell(&["bisect", "start", "--no-checkout", &bad, good, "--"])?;
        loop {
            let arguments = ["rev-list", "--reverse", "--topo-order", &bad, "--not"]
                .into_iter()
                .chain(goods.iter().map(String::as_str));
            let left: Vec<String> =
                ask(self.path(), &arguments.collect::<Vec<_>>())?.lines().map(String::from).collect();
            let is_open = |commit: &String| *commit != bad && !skipped.contains(commit);
            let Some(any) = left.iter().find(|commit| is_open(commit)) else { return Ok(left) };
            let chosen = ask(self.path(), &["rev-parse", "BISECT_HEAD"])
                .ok()
                .filter(|commit| left.contains(commit) && is_open(commit));
            let commit = chosen.unwrap_or(any.clone());
            let mark = test(&commit)?;
            tell(&["bisect", ["good", "bad", "skip"][mark as usize], &commit])?;
            match mark {
                Mark::Good => goods.push(commit),
                Mark::Bad => bad = commit,
                Mark::Skip => skipped.push(commit),
            }
        }
    }
}
