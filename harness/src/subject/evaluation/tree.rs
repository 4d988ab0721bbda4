//! Some peers take an expression as a tree, and recurse over it.

use lastbit_core::Direction;
use lastbit_core::real::Core;

/// Refuses a core that is more than one expression rounded to nearest.
pub fn is_plain(core: &Core) -> Result<(), String> {
    match (core.is_unrolled(), core.direction()) {
        (true, Direction::NearestEven) => Ok(()),
        (true, _) => Err(":round".into()),
        (false, _) => Err("a loop".into()),
    }
}

/// Refuses a core that is not plain, or whose tree would be too large or deep.
pub fn fits_a_tree(core: &Core) -> Result<(), String> {
    const MAX_SIZE: usize = 100_000;
    const MAX_DEPTH: usize = 500;
    is_plain(core)?;
    let graph = core.body();
    let mut shapes: Vec<(usize, usize)> = Vec::with_capacity(graph.nodes.len());
    for node in &graph.nodes {
        let operands = node.operands().iter().map(|&id| shapes[id as usize]);
        let (size, depth) =
            operands.fold((1, 1), |(size, depth), operand| (size + operand.0, depth.max(operand.1 + 1)));
        if size > MAX_SIZE || depth > MAX_DEPTH {
            return Err("too large to write as a tree".into());
        }
        shapes.push((size, depth));
    }
    Ok(())
}
