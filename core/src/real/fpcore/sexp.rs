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
    words: Vec<&'static str>,
}

struct Item {
    span: Range<usize>,
    /// For a list, where its members are.
    members: Option<Range<usize>>,
    spelling: Spelling,
}

/// How an atom of an infix formula differs from its text.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    AsWritten,
    /// It is a variable, even if a constant has its name.
    Quoted,
    /// It stands for the word at this place in the tree's `words`.
    Word(u8),
}

/// An atom, a string or a list in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Sexp<'t> {
    tree: &'t Tree<'t>,
    index: usize,
}

/// Items are added from the inside out, and each method that adds one returns its place.
impl<'t> Tree<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, items: Vec::new(), members: Vec::new(), words: Vec::new() }
    }

    pub fn root(&self) -> Sexp<'_> {
        Sexp { tree: self, index: self.items.len() - 1 }
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn span(&self, index: usize) -> Range<usize> {
        self.items[index].span.clone()
    }

    fn add(&mut self, span: Range<usize>, members: Option<Range<usize>>, spelling: Spelling) -> usize {
        self.items.push(Item { span, members, spelling });
        self.items.len() - 1
    }

    /// With the word that it stands for, if that is not its text.
    pub fn atom(&mut self, span: Range<usize>, word: Option<&'static str>) -> usize {
        let place = |word| {
            self.words.extend((!self.words.contains(&word)).then_some(word));
            Spelling::Word(self.words.iter().take_while(|&&other| other != word).count() as u8)
        };
        let spelling = word.map_or(Spelling::AsWritten, place);
        self.add(span, None, spelling)
    }

    pub fn quoted(&mut self, span: Range<usize>) -> usize {
        self.add(span, None, Spelling::Quoted)
    }

    pub fn list(&mut self, span: Range<usize>, members: impl IntoIterator<Item = usize>) -> usize {
        let first = self.members.len();
        self.members.extend(members);
        self.add(span, Some(first..self.members.len()), Spelling::AsWritten)
    }

    /// Refuses a tree that would be too large with so many more items.
    pub fn limit(&self, more: usize) -> Result<(), ReadError> {
        let error = || ReadError::new(format!("a core is limited to {MAX_ITEMS} words and lists"), 0..0);
        (self.items.len() + more <= MAX_ITEMS).then_some(()).ok_or_else(error)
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
        match self.tree.items[self.index] {
            Item { members: Some(_), .. } => None,
            Item { spelling: Spelling::Word(place), .. } => Some(self.tree.words[usize::from(place)]),
            _ => Some(&self.tree.text[self.span()]).filter(|text| !text.starts_with('"')),
        }
    }

    pub fn is_quoted(self) -> bool {
        self.tree.items[self.index].spelling == Spelling::Quoted
    }

    /// As FPCore with no comments. A string becomes an empty one, since no value depends on it.
    pub fn on_one_line(self) -> String {
        let (mut text, mut pending) = (String::new(), vec![Some(self)]);
        while let Some(next) = pending.pop() {
            let Some(item) = next else {
                text.push(')');
                continue;
            };
            text.extend((!text.is_empty() && !text.ends_with('(')).then_some(' '));
            text.push_str(item.atom().unwrap_or(if item.list().is_some() { "(" } else { "\"\"" }));
            pending.extend(
                item.list().into_iter().flat_map(|list| [None].into_iter().chain(list.into_iter().rev().map(Some))),
            );
        }
        text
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
        let mut tree = Tree::new(self.text);
        let (mut open, mut waiting, mut comments) = (Vec::<Open>::new(), Vec::new(), 0);
        loop {
            self.skip_blanks()?;
            let (start, rest) = (self.position, &self.text[self.position..]);
            if let Some(list) = open.first().filter(|_| rest.is_empty() || starts_core(rest)) {
                let error = ReadError::new("this bracket is never closed", list.start..list.start + 1);
                return Err(error.in_core(first_name(&tree)));
            }
            if let Some((list, error)) = open.first().zip(tree.limit(open.len()).err()) {
                return Err(ReadError::new(error.to_string(), list.start..list.start + 1).in_core(first_name(&tree)));
            }
            let item = match rest.as_bytes() {
                [] => return Ok(None),
                [b'#', b';', ..] => {
                    *open.last_mut().map_or(&mut comments, |list| &mut list.comments) += 1;
                    self.position += 2;
                    continue;
                }
                // Racket's mark for a structure, which Herbie prints.
                [b'#', b's', b'(', ..] => {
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
                    tree.list(list.start..self.position, waiting.drain(list.first..))
                }
                _ => tree.atom(self.token()?, None),
            };
            match open.last_mut() {
                Some(list) if list.comments > 0 => list.comments -= 1,
                Some(_) => waiting.push(item),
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
