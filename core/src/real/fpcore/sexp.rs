//! S-expressions, read into flat arrays so that neither reading nor dropping them recurses.

use std::ops::Range;

use super::ReadError;
use crate::real::limits::MAX_ITEMS;

/// One top-level expression.
pub struct Tree<'t> {
    text: &'t str,
    items: Vec<Item>,
    /// The members of every list, each list's side by side.
    members: Vec<usize>,
}

struct Item {
    span: Range<usize>,
    /// For a list, where its members are.
    members: Option<Range<usize>>,
}

/// An atom, a string or a list in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Sexp<'t> {
    tree: &'t Tree<'t>,
    index: usize,
}

impl Tree<'_> {
    pub fn root(&self) -> Sexp<'_> {
        Sexp { tree: self, index: self.items.len() - 1 }
    }
}

impl<'t> Sexp<'t> {
    pub fn span(self) -> Range<usize> {
        self.tree.items[self.index].span.clone()
    }

    pub fn error(self, message: impl Into<String>) -> ReadError {
        ReadError::new(message, self.span())
    }

    pub fn unsupported(self, message: impl Into<String>) -> ReadError {
        ReadError::unsupported(message, self.span())
    }

    pub fn atom(self) -> Option<&'t str> {
        Some(&self.tree.text[self.span()]).filter(|text| !text.starts_with(['(', '[', '"']))
    }

    pub fn string(self) -> Option<String> {
        let mut characters = self.tree.text[self.span()].strip_prefix('"')?.strip_suffix('"')?.chars();
        let mut string = String::new();
        while let Some(character) = characters.next() {
            string.extend(if character == '\\' { characters.next() } else { Some(character) });
        }
        Some(string)
    }

    pub fn list(self) -> Option<Vec<Sexp<'t>>> {
        let members = &self.tree.members[self.tree.items[self.index].members.clone()?];
        Some(members.iter().map(|&index| Sexp { tree: self.tree, index }).collect())
    }

    pub fn is_core(self) -> bool {
        self.list().is_some_and(|list| list.first().and_then(|head| head.atom()) == Some("FPCore"))
    }
}

/// Yields the top-level expressions of a text. After a fault it goes on at the next `(FPCore`.
pub struct Reader<'t> {
    text: &'t str,
    position: usize,
}

/// A list that has not been closed yet.
struct Open {
    start: usize,
    /// Where its members start among those that wait for their list to close.
    first: usize,
    /// How many of the coming members `#;` has commented out.
    comments: usize,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, position: 0 }
    }

    fn tree(&mut self) -> Result<Option<Tree<'t>>, ReadError> {
        let mut tree = Tree { text: self.text, items: Vec::new(), members: Vec::new() };
        let (mut open, mut waiting, mut comments) = (Vec::<Open>::new(), Vec::new(), 0);
        loop {
            self.skip_blanks()?;
            let (start, rest) = (self.position, &self.text[self.position..]);
            if let Some(list) = open.first().filter(|_| rest.is_empty() || starts_core(rest)) {
                let error = ReadError::new("this bracket is never closed", list.start..list.start + 1);
                return Err(error.in_core(first_name(&tree)));
            }
            if let Some(list) = open.first().filter(|_| tree.items.len() + open.len() > MAX_ITEMS) {
                let message = format!("a core is limited to {MAX_ITEMS} words and lists");
                return Err(ReadError::new(message, list.start..list.start + 1).in_core(first_name(&tree)));
            }
            let item = match rest.as_bytes() {
                [] => return Ok(None),
                [b'#', b';', ..] => {
                    *open.last_mut().map_or(&mut comments, |list| &mut list.comments) += 1;
                    self.position += 2;
                    continue;
                }
                [b'(' | b'[', ..] => {
                    open.push(Open { start, first: waiting.len(), comments: 0 });
                    self.position += 1;
                    continue;
                }
                [closer @ (b')' | b']'), ..] => {
                    self.position += 1;
                    let list = open.pop().ok_or_else(|| ReadError::new("nothing is open here", start..start + 1))?;
                    let wanted = if self.text.as_bytes()[list.start] == b'(' { b')' } else { b']' };
                    if *closer != wanted {
                        let error = ReadError::new(format!("expected `{}`", char::from(wanted)), start..start + 1);
                        return Err(error.in_core(first_name(&tree)));
                    }
                    let first = tree.members.len();
                    tree.members.extend(waiting.drain(list.first..));
                    Item { span: list.start..self.position, members: Some(first..tree.members.len()) }
                }
                _ => Item { span: self.token()?, members: None },
            };
            tree.items.push(item);
            match open.last_mut() {
                Some(list) if list.comments > 0 => list.comments -= 1,
                Some(_) => waiting.push(tree.items.len() - 1),
                None if comments > 0 => (comments, tree.items) = (comments - 1, Vec::new()),
                None => return Ok(Some(tree)),
            }
        }
    }

    fn token(&mut self) -> Result<Range<usize>, ReadError> {
        let (start, rest) = (self.position, &self.text[self.position..]);
        let length = if let Some(inside) = rest.strip_prefix('"') {
            let mut escaped = false;
            let end = inside.bytes().position(|byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            });
            self.position += 1;
            end.ok_or_else(|| ReadError::new("this string is never closed", start..start + 1))? + 2
        } else {
            rest.find(|c: char| c.is_whitespace() || "()[]\";".contains(c)).unwrap_or(rest.len())
        };
        self.position = start + length;
        Ok(start..self.position)
    }

    fn skip_blanks(&mut self) -> Result<(), ReadError> {
        loop {
            let rest = self.text[self.position..].trim_start();
            self.position = self.text.len() - rest.len();
            if rest.starts_with(';') {
                self.position += rest.find(['\n', '\r']).unwrap_or(rest.len());
            } else if let Some(inside) = rest.strip_prefix("#|") {
                let span = self.position..self.position + 2;
                self.position = inside.find("|#").map_or(self.text.len(), |length| span.end + length + 2);
                if !self.text[span.end..self.position].ends_with("|#") {
                    return Err(ReadError::new("this comment is never closed", span));
                }
            } else {
                return Ok(());
            }
        }
    }

    fn skip_to_next_core(&mut self) {
        while self.skip_blanks().is_ok() && !starts_core(&self.text[self.position..]) {
            let Some(next) = self.text[self.position..].chars().next() else { return };
            self.position += next.len_utf8();
        }
    }
}

impl<'t> Iterator for Reader<'t> {
    type Item = Result<Tree<'t>, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.tree().inspect_err(|_| self.skip_to_next_core()).transpose()
    }
}

fn starts_core(text: &str) -> bool {
    let rest = text.strip_prefix(['(', '[']).and_then(|rest| rest.trim_start().strip_prefix("FPCore"));
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_whitespace() || c == '('))
}

/// The first `:name` in a tree that could not be finished.
fn first_name(tree: &Tree) -> Option<String> {
    let item = |index| Sexp { tree, index };
    (1..tree.items.len()).find(|&index| item(index - 1).atom() == Some(":name")).and_then(|index| item(index).string())
}
