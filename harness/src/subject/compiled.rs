//! Peers in C or C++, each behind a program of ours that is compiled on first use and then cached.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use sha2::{Digest, Sha256};

use super::{DEFAULT_TIMEOUT, Launch, Remote};
use crate::host;
use crate::interrupt::Scratch;

pub struct Program {
    pub name: &'static str,
    /// The variable that may name the compiler, and its usual name.
    pub compiler: [&'static str; 2],
    /// The name and text of the source, and then of its headers.
    pub files: &'static [(&'static str, &'static str)],
    /// The first of these sets of flags that works is used.
    pub flags: &'static [&'static [&'static str]],
}

impl Program {
    pub fn start(&self) -> Result<Remote> {
        let digest = self.files.iter().fold(Sha256::new(), |digest, (_, text)| digest.chain_update(text)).finalize();
        let program = host::cache_folder()?.join(format!("{}-{digest:.16x}", self.name));
        let start = || Remote::start(Launch::program(&program, &[]), DEFAULT_TIMEOUT);
        // A cached program stops working when its libraries change or go.
        match program.exists().then(start) {
            Some(Ok(remote)) => Ok(remote),
            _ => self.compile(&program).and_then(|()| start()),
        }
    }

    fn compile(&self, program: &Path) -> Result<()> {
        let (scratch, [variable, usual]) = (Scratch::new(self.name)?, self.compiler);
        let [source, output] = [self.files[0].0, self.name].map(|name| scratch.path().join(name));
        self.files.iter().try_for_each(|(name, text)| fs::write(scratch.path().join(name), text))?;
        for flags in self.flags {
            let mut command = Command::new(env::var_os(variable).unwrap_or(usual.into()));
            command.arg("-O2").arg(&source).arg("-o").arg(&output).args(*flags);
            if command.output().with_context(|| format!("there is no compiler `{usual}`"))?.status.success() {
                return host::write_whole(program, &fs::read(&output)?, host::PROGRAM);
            }
        }
        bail!("its headers or libraries were not found")
    }
}
