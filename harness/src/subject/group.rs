//! Children that never outlive us, and leave no children of their own behind.

use std::collections::BTreeSet;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::{Mutex, Once, PoisonError};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// A child in a process group of its own, all of which is killed when this is dropped or we are interrupted.
pub struct Group(pub Child);

static LIVE_GROUPS: Mutex<BTreeSet<u32>> = Mutex::new(BTreeSet::new());

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        static WATCH: Once = Once::new();
        // A group of its own does not get the terminal's Ctrl-C, so it is passed on.
        WATCH.call_once(|| {
            let Ok(mut signals) =
                signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_heeded))
            else {
                return;
            };
            thread::spawn(move || {
                for signal in signals.forever() {
                    let groups = LIVE_GROUPS.lock().unwrap_or_else(PoisonError::into_inner);
                    groups.iter().copied().for_each(kill_group);
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            });
        });
        let mut groups = LIVE_GROUPS.lock().unwrap_or_else(PoisonError::into_inner);
        let child = command.process_group(0).spawn()?;
        groups.insert(child.id());
        Ok(Self(child))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // While an interrupt is being handled this waits for good, so that its kills are not taken for crashes.
        LIVE_GROUPS.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.0.id());
        kill_group(self.0.id());
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Under `nohup` and the like, a signal is ignored and must stay so.
fn is_heeded(&signal: &libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only reads the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction != libc::SIG_IGN
    }
}

fn kill_group(leader: u32) {
    // SAFETY: this only sends a signal, to a group that we made.
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGKILL) };
}
