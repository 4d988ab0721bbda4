//! Expressions as flat lists of nodes, with equal subexpressions merged. A node comes after its arguments, so
//! every walk is a loop, however deep the expression.

use std::collections::HashMap;

use rug::Rational;

use super::op::Op;

/// The position of a node in its graph.
pub type Id = u32;

/// One step of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The argument at this position.
    Argument(u32),
    /// The number at this position in [`Graph::literals`].
    Literal(u32),
    /// An operator on earlier nodes. Places past its arity hold 0.
    Apply(Op, [Id; 3]),
}

impl Node {
    /// The nodes that this one reads.
    #[inline]
    pub fn operands(&self) -> &[Id] {
        match self {
            Node::Apply(op, operands) => &operands[..op.arity()],
            Node::Argument(_) | Node::Literal(_) => &[],
        }
    }

    /// The same, to be changed.
    pub fn operands_mut(&mut self) -> &mut [Id] {
        match self {
            Node::Apply(op, operands) => &mut operands[..op.arity()],
            Node::Argument(_) | Node::Literal(_) => &mut [],
        }
    }
}

/// One or more expressions over the same arguments. Every node is used by some output.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    /// The steps, in an order in which they can be computed.
    pub nodes: Vec<Node>,
    /// The exact values of the literals.
    pub literals: Vec<Rational>,
    /// The nodes whose values are wanted.
    pub outputs: Vec<Id>,
}

impl Graph {
    /// For each node, whether its value is the same at every point.
    pub fn constants(&self) -> Vec<bool> {
        let mut constant = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let from_constants = node.operands().iter().all(|&id| constant[id as usize]);
            constant.push(from_constants && !matches!(node, Node::Argument(_)));
        }
        constant
    }

    /// The part that `outputs` need.
    pub fn needed_for(&self, outputs: &[Id]) -> Graph {
        let nodes = &self.nodes;
        let mut used = vec![false; nodes.len()];
        outputs.iter().for_each(|&id| used[id as usize] = true);
        for (id, node) in nodes.iter().enumerate().rev() {
            if used[id] {
                node.operands().iter().for_each(|&operand| used[operand as usize] = true);
            }
        }
        let mut kept = Graph::default();
        let mut new_ids = vec![0; nodes.len()];
        for (id, &(mut node)) in nodes.iter().enumerate().filter(|&(id, _)| used[id]) {
            if let Node::Literal(index) = &mut node {
                kept.literals.push(self.literals[*index as usize].clone());
                *index = kept.literals.len() as u32 - 1;
            }
            node.operands_mut().iter_mut().for_each(|id| *id = new_ids[*id as usize]);
            new_ids[id] = kept.nodes.len() as Id;
            kept.nodes.push(node);
        }
        kept.outputs = outputs.iter().map(|&id| new_ids[id as usize]).collect();
        kept
    }

    /// The value of a node, if it is a literal.
    pub fn literal(&self, id: Id) -> Option<&Rational> {
        match self.nodes[id as usize] {
            Node::Literal(index) => Some(&self.literals[index as usize]),
            _ => None,
        }
    }
}

/// Makes a [`Graph`], merging nodes as they come.
#[derive(Default)]
pub struct Builder {
    graph: Graph,
    known_nodes: HashMap<Node, Id>,
    known_literals: HashMap<Rational, u32>,
}

impl Builder {
    /// The argument at `position`.
    pub fn argument(&mut self, position: usize) -> Id {
        self.node(Node::Argument(position as u32))
    }

    /// An exact number.
    pub fn literal(&mut self, value: impl Into<Rational>) -> Id {
        let literals = &mut self.graph.literals;
        let index = *self.known_literals.entry(value.into()).or_insert_with_key(|value| {
            literals.push(value.clone());
            literals.len() as u32 - 1
        });
        self.node(Node::Literal(index))
    }

    /// `op` on as many operands as it takes.
    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        let mut padded = [0; 3];
        padded[..op.arity()].copy_from_slice(operands);
        self.node(Node::Apply(op, padded))
    }

    /// Copies another graph in, with `arguments` in place of its own, and gives its first output.
    pub fn inline(&mut self, other: &Graph, arguments: &[Id]) -> Id {
        self.inline_all(other, arguments)[0]
    }

    /// The same, with every output.
    pub fn inline_all(&mut self, other: &Graph, arguments: &[Id]) -> Vec<Id> {
        let mut ids: Vec<Id> = Vec::with_capacity(other.nodes.len());
        for &(mut node) in &other.nodes {
            let id = match node {
                Node::Argument(position) => arguments[position as usize],
                Node::Literal(index) => self.literal(&other.literals[index as usize]),
                Node::Apply(..) => {
                    node.operands_mut().iter_mut().for_each(|id| *id = ids[*id as usize]);
                    self.node(node)
                }
            };
            ids.push(id);
        }
        other.outputs.iter().map(|&id| ids[id as usize]).collect()
    }

    /// The nodes so far, used or not.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The part that `outputs` need.
    pub fn finish(&self, outputs: &[Id]) -> Graph {
        self.graph.needed_for(outputs)
    }

    fn node(&mut self, node: Node) -> Id {
        let nodes = &mut self.graph.nodes;
        *self.known_nodes.entry(node).or_insert_with(|| {
            nodes.push(node);
            nodes.len() as Id - 1
        })
    }
}
