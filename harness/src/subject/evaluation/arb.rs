//! Arb, by Fredrik Johansson.

use crate::job::Job;
use crate::subject::compiled::Program;
use crate::subject::{BuiltIn, Origin, Start};

const PROGRAM: Program = Program {
    name: "arb",
    compiler: ["CC", "cc"],
    files: &[("arb.c", include_str!("arb.c"))],
    // Debian's name for Arb, its own name, and FLINT 3, which contains it.
    flags: &[
        &["-lflint-arb", "-lflint", "-lmpfr", "-lgmp", "-lm"],
        &["-larb", "-lflint", "-lmpfr", "-lgmp", "-lm"],
        &["-lflint", "-lmpfr", "-lgmp", "-lm"],
    ],
};

pub const SUBJECT: BuiltIn = BuiltIn {
    name: PROGRAM.name,
    origin: Origin::Peer,
    jobs: &[Job::Eval],
    start: Start::Installed(
        |identity| Ok(Box::new(PROGRAM.start()?.of_origin(identity.origin))),
        "gcc and libflint-arb-dev, or libflint-dev from FLINT 3 on",
    ),
};
