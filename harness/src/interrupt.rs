//! What Ctrl-C and its kin do. Usually they end the program at once, with its children and scratch folders. A search
//! may ask to be told of the first instead, so that it can stop and report what it found.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use libc::c_int;
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use tempfile::TempDir;

/// `timeout` and the like signal both a process and its group. So soon after the first, another is the same request.
const ECHO: Duration = Duration::from_millis(250);

pub struct State {
    /// The process groups to kill. Being groups of their own, they do not get the terminal's Ctrl-C.
    pub groups: BTreeSet<u32>,
    folders: BTreeSet<PathBuf>,
    is_deferred: bool,
    pending: Option<(c_int, Instant)>,
}

static STATE: Mutex<State> =
    Mutex::new(State { groups: BTreeSet::new(), folders: BTreeSet::new(), is_deferred: false, pending: None });

/// While the program is being ended this waits for good, so that the clearing up is not taken for crashes or faults.
fn lock() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The state, with the signals watched from now on.
pub fn watch() -> MutexGuard<'static, State> {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        if let Ok(mut signals) = Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_heeded)) {
            thread::spawn(move || signals.forever().for_each(handle));
        }
    });
    lock()
}

fn handle(signal: c_int) {
    let mut state = lock();
    match state.pending {
        None if state.is_deferred => {
            state.pending = Some((signal, Instant::now()));
            _ = io::Write::write_all(&mut io::stderr(), b"\nStopping to report. Interrupt again to end at once.\n");
        }
        Some((_, time)) if time.elapsed() < ECHO => {}
        _ => {
            state.groups.iter().for_each(|&leader| signal_group(leader, SIGKILL));
            state.folders.iter().for_each(|folder| _ = fs::remove_dir_all(folder));
            _ = emulate_default_handler(signal);
        }
    }
}

/// From now on, the first interrupt only makes [`is_pending`] true.
pub fn defer() {
    watch().is_deferred = true;
}

pub fn is_pending() -> bool {
    lock().pending.is_some()
}

/// Ends the program by the signal that was deferred, if one was, so that a shell's loop stops too.
pub fn deliver() {
    if let Some((signal, _)) = lock().pending {
        _ = emulate_default_handler(signal);
    }
}

pub fn signal_group(leader: u32, signal: c_int) {
    // SAFETY: this only sends a signal, to a group that we made.
    unsafe { libc::killpg(leader as libc::pid_t, signal) };
}

/// Under `nohup` and the like, a signal is ignored and must stay so.
fn is_heeded(&signal: &c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only reads the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction != libc::SIG_IGN
    }
}

/// A temporary folder, which is removed when it is dropped or we are interrupted.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new(purpose: &str) -> io::Result<Self> {
        Self::new_in(&std::env::temp_dir(), purpose)
    }

    pub fn new_in(parent: &Path, purpose: &str) -> io::Result<Self> {
        let mut state = watch();
        let folder = tempfile::Builder::new().prefix(&format!("lastbit-{purpose}-")).tempdir_in(parent)?;
        state.folders.insert(folder.path().into());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        lock().folders.remove(self.path());
    }
}
