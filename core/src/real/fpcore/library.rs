//! What the cores of one text share: the named ones, and an allowance of work.

use std::collections::HashMap;
use std::sync::Arc;

use super::script::{Definition, Script, Step};
use crate::real::limits::MAX_OPERATIONS;

pub struct Library {
    /// `None` stands for a core that could not be read.
    pub functions: HashMap<String, Option<Arc<Function>>>,
    /// Calls, loops and long literals let a short text stand for a huge graph. This bounds the sum over all its cores.
    pub allowance: usize,
}

pub struct Function {
    pub script: Arc<Script>,
    /// What calls it.
    pub step: Step,
    pub definition: Arc<Definition>,
}

impl Library {
    pub fn new(text: &str) -> Self {
        Self { functions: HashMap::new(), allowance: 4 * MAX_OPERATIONS + text.len() }
    }
}
