//! `to_chars` and `from_chars` of the system's C++ standard library, through the C kit.

use crate::job::Job;
use crate::subject::compiled::Program;
use crate::subject::{BuiltIn, Origin, Start};

const PROGRAM: Program = Program {
    name: "charconv",
    compiler: ["CXX", "c++"],
    files: &[("charconv.cc", include_str!("charconv.cc")), ("lastbit.h", include_str!("../../../adapters/lastbit.h"))],
    flags: &[&["-std=c++17"]],
};

pub const SUBJECT: BuiltIn = BuiltIn {
    name: PROGRAM.name,
    origin: Origin::Peer,
    jobs: &[Job::Parse, Job::Shortest, Job::Digits, Job::Places],
    start: Start::Installed(
        |identity| Ok(Box::new(PROGRAM.start()?.of_origin(identity.origin).with_columns())),
        "g++ 11 or later",
    ),
};
