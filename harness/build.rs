//! Records the compiler and the commit, for the manifest of every run.

use std::env;
use std::process::Command;

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().into())
}

fn main() {
    let compiler = env::var("RUSTC").ok().and_then(|rustc| output(&rustc, &["--version"]));
    println!("cargo::rustc-env=LASTBIT_COMPILER={}", compiler.as_deref().unwrap_or("unknown"));

    println!("cargo::rustc-env=LASTBIT_TARGET={}", env::var("TARGET").unwrap_or_default());

    // An unpacked package may lie inside somebody else's repository, which does not track this file.
    let tracked = output("git", &["ls-files", "--error-unmatch", "build.rs"]);
    let commit = tracked.as_ref().and_then(|_| output("git", &["rev-parse", "HEAD"]));
    println!("cargo::rustc-env=LASTBIT_COMMIT={}", commit.as_deref().unwrap_or("unknown"));

    let log = tracked.and_then(|_| output("git", &["rev-parse", "--git-path", "logs/HEAD"]));
    for path in log.iter().map(String::as_str).chain(["corpora"]) {
        println!("cargo::rerun-if-changed={path}");
    }
}
