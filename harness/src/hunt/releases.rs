//! The published releases of a conversion crate, each built into a small subject and cached.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};

use super::{first_error, run};
use crate::host::cache_folder;
use crate::interrupt::Scratch;
use crate::subject::{Glue, glue};

const ADAPTER: &str = include_str!("adapter.rs.in");

pub struct Crate {
    pub name: &'static str,
    /// One for each interface that the crate has had.
    glues: Vec<Glue>,
    project: Scratch,
    cache: PathBuf,
}

impl Crate {
    pub fn named(name: &str) -> Result<Self> {
        let (name, glues) = glue(name)?;
        let cache = cache_folder()?.join("releases");
        fs::create_dir_all(&cache)?;
        let project = Scratch::new("release")?;
        fs::write(project.path().join("main.rs"), ADAPTER)?;
        Ok(Self { name, glues, project, cache })
    }

    /// The versions that `FIRST..LAST` or `A,B,C` names, oldest first. A range leaves out yanked releases.
    pub fn versions(&self, wanted: &str) -> Result<Vec<String>> {
        let read = |text: &str| {
            semver::Version::parse(text.trim()).with_context(|| format!("`{text}` is not a version like 1.0.5"))
        };
        let mut versions = Vec::new();
        if let Some((first, last)) = wanted.split_once("..") {
            let (first, mut limit) = (read(first)?, format!("<={}", read(last)?));
            // cargo has no command that lists releases, but it will pick the latest in a range.
            loop {
                self.require(&format!(">={first}, {limit}"))?;
                let (is_resolved, log) = self.cargo(&["generate-lockfile"])?;
                if !is_resolved {
                    ensure!(
                        log.contains("failed to select a version"),
                        "cannot list the releases of {}: {}",
                        self.name,
                        first_error(&log)
                    );
                    break;
                }
                let version = self.resolved()?;
                limit = format!("<{version}");
                versions.push(version);
            }
        } else {
            versions = wanted.split(',').map(read).collect::<Result<_>>()?;
        }
        versions.sort();
        versions.dedup();
        ensure!(!versions.is_empty(), "{} has no release in {wanted}", self.name);
        Ok(versions.iter().map(ToString::to_string).collect())
    }

    /// The subject for one release. The inner error says why it does not build.
    pub fn build(&self, version: &str) -> Result<Result<PathBuf, String>> {
        let (_, compiler) = run(Command::new("rustc").arg("--version").current_dir(self.project.path()))?;
        let sources: String = self.glues.iter().map(Glue::source).chain([ADAPTER.into(), compiler]).collect();
        let program = self.cache.join(format!("{}-{version}-{:.12x}", self.name, Sha256::digest(sources)));
        let failure = PathBuf::from(format!("{}.failed", program.display()));
        if program.exists() {
            return Ok(Ok(program));
        }
        if let Ok(cause) = fs::read_to_string(&failure) {
            return Ok(Err(cause));
        }
        self.require(&format!("={version}"))?;
        let mut cause = None;
        for glue in &self.glues {
            fs::write(self.project.path().join("glue.rs"), glue.source())?;
            let (is_built, log) = self.cargo(&["build", "--release", "--target-dir", "target"])?;
            if is_built {
                return install(&self.project.path().join("target/release/adapter"), &program).map(|()| Ok(program));
            }
            if log.contains("failed to select a version") || log.contains("no matching package") {
                return Ok(Err("it, or a crate that it needs, is yanked or was never published".into()));
            }
            // Trouble with the network or the disk says nothing about the release, and must not be cached.
            let is_broken = ["could not compile", "custom build command", "failed to parse manifest"]
                .iter()
                .any(|words| log.contains(words));
            if !is_broken || log.contains("No space left") || log.contains("signal:") {
                bail!("cannot build {} {version}: {}", self.name, first_error(&log));
            }
            cause.get_or_insert(first_error(&log));
        }
        let cause = cause.unwrap_or_default();
        fs::write(failure, &cause)?;
        Ok(Err(cause))
    }

    fn require(&self, requirement: &str) -> Result<()> {
        _ = fs::remove_file(self.project.path().join("Cargo.lock"));
        let manifest = format!(
            "[package]\nname = \"adapter\"\nversion = \"0.0.0\"\nedition = \"2021\"\n\
             [[bin]]\nname = \"adapter\"\npath = \"main.rs\"\n\
             [dependencies]\npeer = {{ package = \"{}\", version = \"{requirement}\" }}\n\
             [profile.release]\nlto = \"thin\"\n[workspace]\n",
            self.name
        );
        Ok(fs::write(self.project.path().join("Cargo.toml"), manifest)?)
    }

    fn cargo(&self, arguments: &[&str]) -> Result<(bool, String)> {
        run(Command::new("cargo")
            .args(arguments)
            .args(["--quiet", "--color", "never"])
            .current_dir(self.project.path()))
    }

    /// The version that the lock file holds. A release may depend on a later one of itself, so it is the least.
    fn resolved(&self) -> Result<semver::Version> {
        let lock = fs::read_to_string(self.project.path().join("Cargo.lock"))?;
        let entries = lock
            .split(&format!("name = \"{}\"\nversion = \"", self.name))
            .skip(1)
            .map(String::from)
            .collect::<Vec<_>>();
        entries.iter().filter_map(|entry| entry.split('"').next()?.parse().ok()).min().context("cargo chose no version")
    }
}

/// Puts a program in the cache whole or not at all.
fn install(built: &Path, program: &Path) -> Result<()> {
    let partial = format!("{}.{}", program.display(), std::process::id());
    fs::copy(built, &partial)?;
    Ok(fs::rename(partial, program)?)
}
