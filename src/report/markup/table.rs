//! A table of strings, and how it is written as plain text, Markdown and HTML.

use super::escape::{html, markdown, plain};

/// The only heading that is typeset as a formula, in HTML and LaTeX.
pub const SCALE: &str = "n^(1/k)";

/// A table with a title. The first column is aligned left, and the others right.
pub struct TextTable {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The number of leading columns that identify a row. They are repeated when a table is split
    /// for LaTeX.
    pub keys: usize,
    /// The note under the table. It is empty if there is none.
    pub note: String,
}

/// Formats a range as `low–high`, or as a single value if the two are equal.
pub fn range<T: PartialEq + std::fmt::Display>(low: T, high: T) -> String {
    if low == high { low.to_string() } else { format!("{low}–{high}") }
}

impl TextTable {
    pub fn new<const N: usize>(title: &str, header: [&str; N]) -> Self {
        Self {
            title: title.to_owned(),
            header: header.map(str::to_owned).to_vec(),
            rows: Vec::new(),
            keys: 1,
            note: String::new(),
        }
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (1..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.rows
                    .iter_mut()
                    .chain([&mut self.header])
                    .for_each(|row| _ = row.remove(column));
                self.keys -= usize::from(column < self.keys);
            }
        }
        self
    }

    /// The header and the rows, escaped. The heading `SCALE` is replaced by `scale`.
    fn cells(
        &self,
        escape: fn(&str) -> String,
        scale: &str,
    ) -> (Vec<String>, impl Iterator<Item = Vec<String>>) {
        let header = self
            .header
            .iter()
            .map(|cell| if cell == SCALE { scale.to_owned() } else { escape(cell) });
        (
            header.collect(),
            self.rows.iter().map(move |row| row.iter().map(|cell| escape(cell)).collect()),
        )
    }

    fn note_as(&self, escape: fn(&str) -> String, before: &str, after: &str) -> Option<String> {
        (!self.note.is_empty()).then(|| format!("{before}{}{after}", escape(&self.note)))
    }

    pub fn text(&self) -> String {
        let (header, rows) = self.cells(plain, SCALE);
        let lines: Vec<_> = std::iter::once(header).chain(rows).collect();
        let width = |column: usize| {
            lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.header.len()).map(width).collect();
        let line = |cells: &Vec<String>| {
            let rest =
                cells.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("  {cell:>width$}"));
            format!("{:<1$}{2}", cells[0], widths[0], rest.collect::<String>())
                .trim_end()
                .to_owned()
                + "\n"
        };
        lines.iter().map(line).chain(self.note_as(plain, "", "\n")).collect()
    }

    pub fn markdown(&self) -> String {
        let (header, rows) = self.cells(markdown, SCALE);
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = format!("|:--|{}\n", "--:|".repeat(header.len() - 1));
        format!(
            "**{}**\n\n{}{rule}{}",
            markdown(&self.title),
            line(header),
            rows.map(line).chain(self.note_as(markdown, "\n", "\n")).collect::<String>()
        )
    }

    pub fn html(&self) -> String {
        let (header, rows) = self.cells(html, "n<sup>1/k</sup>");
        let line = |tag: &str, cells: Vec<String>| {
            format!("<tr><{tag}>{}</{tag}></tr>\n", cells.join(&format!("</{tag}><{tag}>")))
        };
        let (header, rows) =
            (line("th", header), rows.map(|row| line("td", row)).collect::<String>());
        let (title, note) = (html(&self.title), self.note_as(html, "<p class=\"note\">", "</p>\n"));
        let table = format!("<table>\n<thead>{header}</thead>\n<tbody>{rows}</tbody></table>");
        format!(
            "<h3>{title}</h3>\n<div class=\"scroll\">{table}</div>\n{}",
            note.unwrap_or_default()
        )
    }
}
