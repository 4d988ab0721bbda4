//! Children that never outlive us, and leave no children of their own behind.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{io, thread};

use crate::interrupt::{self, signal_group};

/// A child in a process group of its own, all of which is killed when this is dropped or we are interrupted.
pub struct Group(pub Child);

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut state = interrupt::watch();
        let child = command.process_group(0).spawn()?;
        state.groups.insert(child.id());
        Ok(Self(child))
    }

    /// Waits for its end, and passes a deferred interrupt on to it.
    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        while !interrupt::is_pending() {
            if let Some(status) = self.0.try_wait()? {
                return Ok(status);
            }
            thread::sleep(Duration::from_millis(10));
        }
        signal_group(self.0.id(), libc::SIGTERM);
        self.0.wait()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        interrupt::watch().groups.remove(&self.0.id());
        signal_group(self.0.id(), libc::SIGKILL);
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
