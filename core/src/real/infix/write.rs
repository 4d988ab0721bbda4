//! An expression as a formula, with as few brackets as keep it the same graph.

use std::fmt::{self, Formatter};

use super::tokens::{is_in_name, is_name_start};
use super::{Level, binary, constant};
use crate::real::Core;
use crate::real::fpcore::{Names, write_number};
use crate::real::graph::{Id, Node};
use crate::real::op::Op;

enum Piece {
    /// A node, in brackets unless it binds at least so tightly.
    Operand(Id, Level),
    Text(&'static str),
}

impl Core {
    /// Its body in infix, which reads back as the same expression. There is none for a core with arrays as its value,
    /// with a loop that is run at each point, or with a backquote or `FPCore` in a name.
    ///
    /// ```
    /// let core: lastbit_core::real::Core = "(/ (- 1 (cos x)) (pow x 2))".parse()?;
    /// assert_eq!(core.to_infix().unwrap(), "(1 - cos(x)) / x^2");
    /// # Ok::<(), lastbit_core::real::ReadError>(())
    /// ```
    pub fn to_infix(&self) -> Option<String> {
        (self.is_unrolled() && self.lengths() == Some(&[])).then_some(())?;
        let arguments = Some(self.written_arguments())
            .filter(|names| !names.iter().any(|name| name.contains('`') || name.contains("FPCore")))?;
        let names = Names::new(self.body(), &arguments);
        let text = fmt::from_fn(|f| {
            let mut before = "let ";
            for id in names.shared() {
                write!(f, "{before}{} = ", names.of(id).unwrap_or_default())?;
                write_node(f, &names, id)?;
                before = ", ";
            }
            f.write_str(if before == ", " { " in " } else { "" })?;
            write_node(f, &names, self.body().outputs[0])
        });
        // One word, like `x^2`, would be read as a name in FPCore.
        let (text, root) = (text.to_string(), self.body().nodes[self.body().outputs[0] as usize]);
        let is_word = !text.contains([' ', '(']) && (!root.operands().is_empty() || text.starts_with('`'));
        Some(if is_word { format!("({text})") } else { text })
    }
}

fn write_variable(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    let is_reserved = ["let", "in", "not", "and", "or"].contains(&name) || constant(name).is_some();
    let is_constant = name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.parse::<Core>().is_ok_and(|it| it.arguments().is_empty());
    let is_plain = name.starts_with(is_name_start) && name.chars().all(is_in_name) && !is_reserved && !is_constant;
    if is_plain { f.write_str(name) } else { write!(f, "`{name}`") }
}

fn write_node(f: &mut Formatter<'_>, names: &Names, root: Id) -> fmt::Result {
    let (graph, mut pieces) = (names.graph, vec![Piece::Operand(root, Level::Or)]);
    while let Some(piece) = pieces.pop() {
        let (id, least) = match piece {
            Piece::Operand(id, least) => (id, least),
            Piece::Text(text) => {
                f.write_str(text)?;
                continue;
            }
        };
        let (op, [x, y, _]) = match graph.nodes[id as usize] {
            _ if let Some(name) = names.of(id).filter(|_| id != root) => {
                f.write_str(&name)?;
                continue;
            }
            Node::Argument(position) => {
                write_variable(f, &names.arguments[position as usize])?;
                continue;
            }
            Node::Literal(index) => {
                let text = write_number(&graph.literals[index as usize]);
                let is_bare = !text.contains('/') && (!text.starts_with('-') || least <= Level::Sign);
                if is_bare { f.write_str(&text) } else { write!(f, "({text})") }?;
                continue;
            }
            Node::Apply(op, ids) => (op, ids),
        };
        let (level, mut own) = match (op, binary(if op == Op::Pow { "^" } else { op.name() })) {
            // A minus sign right before a number would be part of it.
            (Op::Neg, _) if graph.literal(x).is_some() => {
                (Level::Sign, vec![Piece::Text("-("), Piece::Operand(x, Level::Or), Piece::Text(")")])
            }
            (Op::Neg, _) => (Level::Sign, vec![Piece::Text("-"), Piece::Operand(x, Level::Power)]),
            (Op::Not, _) => (Level::Not, vec![Piece::Text("not "), Piece::Operand(x, Level::Not)]),
            (Op::Pow, _) => {
                (Level::Power, vec![Piece::Operand(x, Level::Word), Piece::Text("^"), Piece::Operand(y, Level::Power)])
            }
            (_, Some((name, level))) => {
                let tighter = [Level::And, Level::Not, Level::Sum, Level::Product, Level::Sign]
                    .into_iter()
                    .find(|&own| own > level);
                let (right, left) =
                    (tighter.unwrap_or(Level::Word), if level == Level::Comparison { Level::Sum } else { level });
                (
                    level,
                    vec![
                        Piece::Operand(x, left),
                        Piece::Text(" "),
                        Piece::Text(name),
                        Piece::Text(" "),
                        Piece::Operand(y, right),
                    ],
                )
            }
            _ if op.arity() == 0 && !names.arguments.iter().any(|name| name == op.name()) => {
                (Level::Word, vec![Piece::Text(op.name())])
            }
            _ => {
                let operands = graph.nodes[id as usize]
                    .operands()
                    .iter()
                    .flat_map(|&id| [Piece::Text(", "), Piece::Operand(id, Level::Or)]);
                (
                    Level::Word,
                    [op.name(), "("]
                        .map(Piece::Text)
                        .into_iter()
                        .chain(operands.skip(1))
                        .chain([Piece::Text(")")])
                        .collect(),
                )
            }
        };
        if level < least {
            own = [Piece::Text("(")].into_iter().chain(own).chain([Piece::Text(")")]).collect();
        }
        pieces.extend(own.into_iter().rev());
    }
    Ok(())
}
