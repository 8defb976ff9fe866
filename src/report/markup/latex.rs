//! A table for LaTeX with `booktabs`, within the text of a plain article.
//!
//! Headings are stacked and long names wrap. Columns that still do not fit go on in a further
//! table, and so do rows that would not fit on a page. The type is never scaled.

use super::escape::{latex, latex_breakable, latin};
use super::table::{SCALE, Table};

/// In points: the text of a 10 pt article, the most that names get, and the gap between columns.
const TEXT: f64 = 345.0;
const NAMES: f64 = 120.0;
const GAP: f64 = 7.0;
/// The lines that a page holds, with room for a heading and a caption.
const LINES: usize = 40;

/// At least the width in points of a text in `\footnotesize`.
fn width(text: &str) -> f64 {
    let of = |letter: char| match letter {
        ' ' | '.' | ',' | ':' | 'i' | 'l' | 'j' | 'f' | '-' => 2.9,
        'r' | 's' | 't' | 'c' | 'e' | '(' | ')' => 3.8,
        '0'..='9' | 'a' | 'g' | 'o' | '?' | '–' => 4.3,
        'm' | 'w' | 'M' | 'W' | '%' => 8.8,
        'a'..='z' => 4.8,
        _ => 7.0,
    };
    latin(text).chars().map(of).sum()
}

/// The lines of a heading whose column is this wide, unless one of its words is wider.
fn stacked(heading: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in heading.split_inclusive([' ', '-', '_']) {
        match lines.last_mut() {
            Some(line) if width(line) + width(word.trim_end()) <= room => line.push_str(word),
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

struct Column {
    index: usize,
    heading: String,
    width: f64,
    /// Its cells wrap, and are aligned left.
    wraps: bool,
}

impl Column {
    fn new(table: &Table, index: usize) -> Self {
        let cells = table.rows.iter().map(|row| width(&row[index])).fold(0.0, f64::max);
        let lines = stacked(&table.header[index], cells.clamp(30.0, NAMES));
        let widest = lines.iter().map(|line| width(line)).fold(cells, f64::max);
        let wraps = widest > NAMES;
        let heading = match &lines[..] {
            _ if table.header[index] == SCALE => "$n^{1/k}$".into(),
            [_, _, ..] if !wraps => {
                let lines: Vec<_> = lines.iter().map(|line| latex(line)).collect();
                format!(
                    "\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{}\\end{{tabular}}",
                    lines.join("\\\\")
                )
            }
            _ => Self::cell(wraps, &table.header[index]),
        };
        Self { index, heading, width: widest.min(NAMES) + GAP, wraps }
    }

    fn cell(wraps: bool, text: &str) -> String {
        if wraps { format!("\\raggedright {}", latex_breakable(text)) } else { latex(text) }
    }

    fn format(&self) -> String {
        if self.wraps {
            format!("p{{{NAMES}pt}}")
        } else {
            (if self.index == 0 { "l" } else { "r" }).into()
        }
    }
}

fn tabular(columns: &[&Column], rows: &[Vec<String>]) -> String {
    // `\raggedright` takes over `\\`, so a row that ends in it needs the long name.
    let end =
        if columns.last().is_some_and(|column| column.wraps) { "\\tabularnewline" } else { "\\\\" };
    let line = |cell: &dyn Fn(&Column) -> String| {
        format!(
            "{} {end}\n",
            columns.iter().map(|column| cell(column)).collect::<Vec<_>>().join(" & ")
        )
    };
    let formats: String = columns.iter().map(|column| column.format()).collect();
    let body: String = rows
        .iter()
        .map(|row| line(&|column| Column::cell(column.wraps, &row[column.index])))
        .collect();
    let header = line(&|column| column.heading.clone());
    format!(
        "\\noindent\\begin{{tabular}}{{@{{}}{formats}@{{}}}}\n\\toprule\n{header}\\midrule\n\
         {body}\\bottomrule\n\\end{{tabular}}\\par\\medskip\n"
    )
}

impl Table {
    pub fn latex(&self) -> String {
        let columns: Vec<_> =
            (0..self.header.len()).map(|index| Column::new(self, index)).collect();
        let (keys, values) = columns.split_at(self.keys);
        let mut parts = vec![keys.iter().collect::<Vec<_>>()];
        for column in values {
            let last = &parts[parts.len() - 1];
            if last.len() > keys.len()
                && last.iter().map(|own| own.width).sum::<f64>() + column.width > TEXT + GAP
            {
                parts.push(keys.iter().collect());
            }
            parts.last_mut().into_iter().for_each(|part| part.push(column));
        }
        let tallest =
            self.rows.iter().flatten().map(|cell| (width(cell) / NAMES).ceil() as usize).max();
        let pages = self.rows.chunks((LINES / tallest.unwrap_or(1).max(1)).max(1));
        let tables: String =
            pages.flat_map(|rows| parts.iter().map(|part| tabular(part, rows))).collect();
        let note = Some(&self.note).filter(|note| !note.is_empty());
        let note =
            note.map(|note| format!("{{\\raggedright {}\\par}}\\medskip\n", latex_breakable(note)));
        format!(
            "% {}\n\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{{}pt}}\n\
             {tables}{}\\endgroup\n",
            latex(&self.title),
            GAP / 2.0,
            note.unwrap_or_default()
        )
    }
}
