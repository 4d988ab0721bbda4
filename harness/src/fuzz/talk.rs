//! The talk with a user's fuzz target, over a socket that is its standard input.
//!
//! The target has the coverage and we have the oracle. So it sends each case with its reply, `REQUEST<tab>REPLY`, to be
//! judged. Now and then it sends `? SEED REQUEST`, and waits for a request that is hard or near that one.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::SyncSender;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::fuzzer::MAX_INPUT;
use crate::check::Promise;
use crate::job::dice::Dice;
use crate::job::{Case, Limits, Reply, Task};

/// A midpoint between doubles has up to 768 digits, and with two runs of this length it still fits an input.
pub const LIMITS: Limits = Limits { longest: 1500, points: 1, is_extended: false };
/// So many replies are judged together. At the usual speeds that is a few hundredths of a second's worth.
const TOGETHER: usize = 1024;
/// A reply can be longer than its request by the digits asked for. What is longer still is cut, and so is dropped.
const MAX_LINE: u64 = 1 << 20;

pub type Answered = Vec<(Case, Reply)>;

#[derive(Clone)]
pub struct Talk {
    /// What the target does. There is at least one.
    pub tasks: Vec<Task>,
    pub promise: Promise,
    pub judge: SyncSender<Answered>,
}

impl Talk {
    /// Goes on until the target ends.
    pub fn with(&self, socket: &UnixStream) {
        let (mut reader, mut line, mut answered) = (BufReader::new(socket), Vec::new(), Vec::new());
        while reader.by_ref().take(MAX_LINE).read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
            let text = String::from_utf8_lossy(&line);
            match text.strip_suffix('\n').map(|text| text.strip_prefix("? ").ok_or(text)) {
                Some(Ok(question)) => _ = { socket }.write_all(format!("{}\n", self.suggest(question)).as_bytes()),
                Some(Err(report)) => answered.extend(self.read(report)),
                None => {}
            }
            if answered.len() >= TOGETHER {
                _ = self.judge.send(std::mem::take(&mut answered));
            }
            line.clear();
        }
        _ = self.judge.send(answered);
    }

    fn read(&self, report: &str) -> Option<(Case, Reply)> {
        let (request, reply) = report.split_once('\t')?;
        let case = Case::from_text(request).filter(|case| self.tasks.contains(&case.task()))?;
        let reply = Reply::read(reply, &case);
        (case.definition().is_answerable(&case) && self.promise.admits(&case)).then_some((case, reply))
    }

    /// A neighbour of the case in question, or a new case of its task or of any.
    fn suggest(&self, question: &str) -> String {
        let (seed, request) = question.split_once(' ').unwrap_or((question, ""));
        let given = Case::from_text(request).filter(|case| self.tasks.contains(&case.task()));
        let other = Dice::roll(&mut Xoshiro256PlusPlus::seed_from_u64(seed.parse().unwrap_or(0)), |dice| {
            let task = match (given, dice.below(4)) {
                (Some(case), 0 | 1) => return case.definition().neighbour(&case, dice, LIMITS),
                (Some(case), 2) => case.task(),
                _ => dice.pick(&self.tasks),
            };
            task.definition()?.generate(dice, task.format?, LIMITS).pop()
        });
        let other = other.and_then(|case| self.promise.within(case)).map(|case| case.to_string());
        other.filter(|line| line.len() <= MAX_INPUT).unwrap_or(request.into())
    }
}
