//! A table of text, for the terminal, Markdown or the page.

use comfy_table::{CellAlignment, presets};

#[derive(Clone, Default)]
pub struct Table {
    pub headers: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { headers: headers.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    /// For each column, whether it holds plain numbers and so is aligned to the right.
    pub fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |cell: &String| cell.chars().all(|c| c.is_ascii_digit() || ",.%×+−–".contains(c));
        (0..self.headers.len())
            .map(|column| self.rows.iter().filter_map(|row| row.get(column)).all(is_number))
            .collect()
    }

    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let texts = |cells: &Vec<String>| line(cells.iter().map(|cell| markdown_text(cell)).collect());
        let rule = line(
            self.numeric_columns().into_iter().map(|numeric| if numeric { "---:" } else { "---" }.into()).collect(),
        );
        [texts(&self.headers), rule].into_iter().chain(self.rows.iter().map(texts)).collect()
    }

    /// Aligned columns, or nothing if there are no rows.
    pub fn plain(&self) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let mut table = comfy_table::Table::new();
        table.load_preset(presets::NOTHING).set_header(&self.headers).add_rows(&self.rows);
        for (column, _) in table.column_iter_mut().zip(self.numeric_columns()).filter(|&(_, numeric)| numeric) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        table.trim_fmt() + "\n"
    }
}

/// Text that Markdown shows as it is, on one line.
pub fn markdown_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '\n' => " ".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '#' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
