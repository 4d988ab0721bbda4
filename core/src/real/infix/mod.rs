//! Formulas as people write them, like `(1 - cos(x)) / x^2`. They are read into the trees that FPCore is, so they have its
//! operators, its checks and its limits. Nothing here recurses.

mod tokens;
mod write;

use std::collections::HashSet;
use std::ops::Range;

use self::tokens::{Kind, Token, Tokens, is_name_start};
pub use self::tokens::{is_in_name, looks_like_infix};
use super::fpcore::{ReadError, Tree, constant_names};

/// How tightly an operator binds, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Word,
}

/// The FPCore name of an operator that stands between two operands.
fn binary(sign: &str) -> Option<(&'static str, Level)> {
    Some(match sign {
        "or" | "||" => ("or", Level::Or),
        "and" | "&&" => ("and", Level::And),
        "<" => ("<", Level::Comparison),
        ">" => (">", Level::Comparison),
        "<=" | "≤" => ("<=", Level::Comparison),
        ">=" | "≥" => (">=", Level::Comparison),
        "==" => ("==", Level::Comparison),
        "!=" | "≠" => ("!=", Level::Comparison),
        "+" => ("+", Level::Sum),
        "-" | "−" => ("-", Level::Sum),
        "*" | "×" | "·" => ("*", Level::Product),
        "/" | "÷" => ("/", Level::Product),
        "^" | "**" => ("pow", Level::Power),
        _ => return None,
    })
}

/// The FPCore name of a constant that has another here.
pub fn constant(name: &str) -> Option<&'static str> {
    match name {
        "pi" | "π" => Some("PI"),
        "e" => Some("E"),
        _ => None,
    }
}

/// Those of the names with values that a formula would take for something else, the longest first. One like `x+y` is left out
/// if its parts have values too, as they do beside a spreadsheet's derived column.
pub fn odd_names<'v>(given: impl Iterator<Item = &'v str>) -> Vec<&'v str> {
    let given: HashSet<_> =
        given.filter(|name| !name.contains(|c: char| c.is_whitespace() || "[(".contains(c))).collect();
    let is_odd = |name: &&str| {
        let parts = || name.split(|c| !is_in_name(c));
        let is_constant = constant(name).is_some() || constant_names().any(|known| known == *name);
        if parts().count() == 1 {
            is_constant
        } else {
            parts().any(|part| part.starts_with(is_name_start) && !given.contains(part))
        }
    };
    let mut odd: Vec<_> = given.iter().copied().filter(is_odd).collect();
    odd.sort_by_key(|name| std::cmp::Reverse(name.len()));
    odd
}

/// What has begun and waits for its last operand.
enum Open {
    /// With so many operands, the last of them still to come.
    Operator { name: &'static str, level: Level, count: usize, at: Range<usize> },
    /// With the function's name if it is a call, and the number of operands that came before it.
    Bracket { name: Option<Range<usize>>, first: usize, at: Range<usize> },
    /// The bindings so far, and the name that the next is for. After `in` there is none.
    Let { bindings: Vec<usize>, name: Option<usize>, at: Range<usize> },
}

struct Parser<'t, 'v> {
    tokens: Tokens<'t, 'v>,
    tree: Tree<'t>,
    open: Vec<Open>,
    operands: Vec<usize>,
    /// The names that are variables, whatever else they might mean.
    variables: HashSet<&'t str>,
}

/// `variables` are known to be names, even if they hold a hyphen or are those of constants.
pub fn read<'t>(text: &'t str, variables: &[&str]) -> Result<Tree<'t>, ReadError> {
    let (tokens, tree) = (Tokens::new(text, variables), Tree::new(text));
    let mut parser = Parser { tokens, tree, open: Vec::new(), operands: Vec::new(), variables: HashSet::new() };
    loop {
        while !parser.operand()? {}
        if !parser.operator()? {
            return Ok(parser.tree);
        }
    }
}

impl<'t> Parser<'t, '_> {
    fn next(&mut self) -> Result<Token<'t>, ReadError> {
        self.tree.limit(self.open.len())?;
        self.tokens.next()
    }

    /// Reads an operand, or something that opens one. Says whether it was the first.
    fn operand(&mut self) -> Result<bool, ReadError> {
        let Token { kind, text, span: at } = self.next()?;
        let is_call = self.tokens.peek()?.text == "(";
        let operand = match (kind, text) {
            (Kind::Number, _) => self.tree.atom(at, None),
            (Kind::Variable, _) => self.tree.quoted(at),
            (Kind::Name, "let") if self.tokens.peek()?.kind != Kind::Sign && self.tokens.peek()?.kind != Kind::End => {
                let name = Some(self.binding()?);
                self.open.push(Open::Let { bindings: Vec::new(), name, at });
                return Ok(false);
            }
            (Kind::Name, "not") | (Kind::Sign, "!" | "-" | "−" | "+") => {
                if let Some(number) = self.tokens.negative_number(&at)? {
                    self.tree.atom(number, None)
                } else {
                    let (name, level) = binary(text).map_or(("not", Level::Not), |(name, _)| (name, Level::Sign));
                    let level = if text == "!" { Level::Sign } else { level };
                    self.open.push(Open::Operator { name, level, count: 1, at });
                    return Ok(false);
                }
            }
            (Kind::Name, _) if is_call => {
                let bracket = self.next()?.span;
                self.open.push(Open::Bracket { name: Some(at), first: self.operands.len(), at: bracket });
                return Ok(self.tokens.peek()?.text == ")");
            }
            (Kind::Name, _) => match constant(text).filter(|_| !self.variables.contains(text)) {
                Some(name) => {
                    let head = self.tree.atom(at.clone(), Some(name));
                    self.tree.list(at, [head])
                }
                None => self.tree.atom(at, None),
            },
            (Kind::Sign, "(") => match self.tokens.fraction()? {
                Some(number) => self.tree.atom(number, None),
                None => {
                    self.open.push(Open::Bracket { name: None, first: self.operands.len(), at });
                    return Ok(false);
                }
            },
            (Kind::End, _) if self.tree.is_empty() && self.open.is_empty() => {
                return Err(ReadError::new("expected an expression", at));
            }
            (Kind::End, _) => {
                return Err(ReadError::new("the formula ends before its last operand", self.tokens.last()));
            }
            _ => return Err(ReadError::new(format!("expected a number, a name or `(`, not `{text}`"), at)),
        };
        self.operands.push(operand);
        Ok(true)
    }

    /// Reads `name =`.
    fn binding(&mut self) -> Result<usize, ReadError> {
        let (name, sign) = (self.next()?, self.next()?);
        if !matches!(name.kind, Kind::Name | Kind::Variable) || sign.text != "=" {
            return Err(ReadError::new("expected `let name = value, … in formula`", name.span.start..sign.span.end));
        }
        self.variables.insert(name.text);
        Ok(self.tree.atom(name.span, None))
    }

    /// Reads closing brackets, and then what calls for another operand. Says whether there was that, or else the end.
    fn operator(&mut self) -> Result<bool, ReadError> {
        loop {
            let before = self.tokens.last();
            let token = self.next()?;
            let at = token.span.clone();
            if let Some((name, level)) = binary(token.text).filter(|_| token.kind != Kind::Variable) {
                return self.join(name, level, at).map(|()| true);
            }
            if !matches!((token.kind, token.text), (Kind::End, _) | (Kind::Sign, ")" | ",") | (Kind::Name, "in")) {
                return Err(self.tokens.missing_operator(before, &token));
            }
            self.close_all();
            match (self.open.pop(), token.text) {
                (None, _) if token.kind == Kind::End => return Ok(false),
                (Some(Open::Bracket { at, .. }), _) if token.kind == Kind::End => {
                    return Err(ReadError::new("this bracket is never closed", at));
                }
                (Some(Open::Bracket { name, first, .. }), ")") => {
                    if let Some(name) = name {
                        let members: Vec<_> = [self.tree.atom(name.clone(), None)]
                            .into_iter()
                            .chain(self.operands.drain(first..))
                            .collect();
                        self.operands.push(self.tree.list(name.start..at.end, members));
                    }
                }
                (Some(call @ Open::Bracket { name: Some(_), .. }), ",") => {
                    self.open.push(call);
                    return Ok(true);
                }
                (Some(Open::Let { mut bindings, name: Some(name), at: start }), "," | "in") => {
                    bindings.push(self.tree.list(start.clone(), [name].into_iter().chain(self.operands.pop())));
                    let name = (token.text == ",").then(|| self.binding()).transpose()?;
                    self.open.push(Open::Let { bindings, name, at: start });
                    return Ok(true);
                }
                (Some(Open::Let { at, .. }), _) => return Err(ReadError::new("this `let` has no `in`", at)),
                (_, ",") => {
                    let error = ReadError::new("a comma belongs between a function's arguments", at);
                    return Err(error.with_hint(Some("write a decimal with a point, and with no thousands separator")));
                }
                _ => return Err(ReadError::new("nothing is open here", at)),
            }
        }
    }

    fn join(&mut self, name: &'static str, level: Level, at: Range<usize>) -> Result<(), ReadError> {
        // A power groups from the right, and comparisons make a chain.
        let is_tighter =
            |own: Level| own > level || (own == level && !matches!(level, Level::Power | Level::Comparison));
        while matches!(self.open.last(), Some(&Open::Operator { level: own, .. }) if is_tighter(own)) {
            self.close();
        }
        match self.open.last_mut() {
            Some(Open::Operator { name: earlier, level: Level::Comparison, count, .. })
                if level == Level::Comparison =>
            {
                if *earlier != name || name == "!=" {
                    let error = ReadError::new(format!("`{name}` cannot follow `{earlier}` in one chain"), at);
                    return Err(error.with_hint(Some("join two comparisons with `and`")));
                }
                *count += 1;
            }
            _ => self.open.push(Open::Operator { name, level, count: 2, at }),
        }
        Ok(())
    }

    /// Ends the operators, and each `let` that has come to its formula.
    fn close_all(&mut self) {
        while matches!(self.open.last(), Some(Open::Operator { .. } | Open::Let { name: None, .. })) {
            self.close();
        }
    }

    fn close(&mut self) {
        let (name, at, members) = match self.open.pop() {
            Some(Open::Operator { name, count, at, .. }) => {
                (name, at, self.operands.split_off(self.operands.len() - count))
            }
            Some(Open::Let { bindings, at, .. }) => {
                let bindings = self.tree.list(at.clone(), bindings);
                ("let*", at, [bindings].into_iter().chain(self.operands.pop()).collect())
            }
            _ => return,
        };
        let ends = members.iter().map(|&member| self.tree.span(member));
        let span = ends.fold(at.clone(), |all, own| all.start.min(own.start)..all.end.max(own.end));
        let head = self.tree.atom(at, Some(name));
        self.operands.push(self.tree.list(span, [head].into_iter().chain(members)));
    }
}
