//! An error that shows the line at fault.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// How many bytes of a long line are shown on each side of the fault.
const CONTEXT: usize = 60;

#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    line: usize,
    /// Whether the excerpt starts at the start of its line, so that its columns are the file's.
    whole: bool,
    excerpt: String,
    span: Range<usize>,
    message: String,
    hint: Option<String>,
}

impl Diagnostic {
    pub(super) fn new(file: &str, line: usize, text: &str, span: Range<usize>, message: String) -> Self {
        let start = text.floor_char_boundary(if span.start > 4 * CONTEXT { span.start - CONTEXT } else { 0 });
        let stop = text.floor_char_boundary(span.end.min(span.start + CONTEXT));
        let excerpt = text[start..text.floor_char_boundary(stop + CONTEXT)].to_owned();
        let span = span.start - start..stop - start;
        Self(Box::new(Details { file: file.into(), line, whole: start == 0, excerpt, span, message, hint: None }))
    }

    pub fn with_hint(mut self, hint: Option<&str>) -> Self {
        self.0.hint = hint.map(String::from);
        self
    }

    /// The message above its line, in colour, as an error or a warning.
    pub fn render(&self, is_error: bool) -> String {
        let details = &self.0;
        let place = format!("{}:{}", details.file, details.line);
        let mark = AnnotationKind::Primary.span(details.span.clone()).label(details.hint.as_deref());
        let snippet = Snippet::source(&details.excerpt).line_start(details.line).annotation(mark);
        let level = if is_error { Level::ERROR } else { Level::WARNING };
        let group = if details.whole {
            level.primary_title(&details.message).element(snippet.path(&details.file))
        } else {
            level.primary_title(format!("{place}: {}", details.message)).element(snippet)
        };
        Renderer::styled().render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.0.file, self.0.line, self.0.message)
    }
}

impl std::error::Error for Diagnostic {}
