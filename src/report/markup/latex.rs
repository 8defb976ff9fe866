//! Writes a table for LaTeX with `booktabs`, so that it fits the line width of a plain article with
//! one or two columns.
//!
//! Headings are broken into several lines, and long names wrap. Columns that still do not fit
//! continue in a further table, as do rows that would not fit on a page. The font is never scaled.

use super::escape::{latex, latex_breakable, latin, unbreakable};
use super::table::{SCALE, TextTable};

/// The line width, in points, of a 10 pt article with one column and with two.
const LINE_WIDTHS: [f64; 2] = [345.0, 229.0];
/// The widths to try, in points, as the limit beyond which a column's cells wrap.
const WRAP_WIDTHS: [f64; 6] = [120.0, 100.0, 80.0, 60.0, 45.0, 30.0];
/// The gap between columns, in points.
const GAP: f64 = 7.0;
/// The number of table lines that fit on a page, leaving room for a heading and a caption.
const LINES_PER_PAGE: usize = 40;

/// An upper estimate of the width of a text in `\footnotesize`, in points.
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

/// Breaks a heading into lines that are at most `room` wide. A wider word gets a line to itself.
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
    /// Whether the cells wrap. Cells that wrap are aligned left.
    wraps: bool,
}

impl Column {
    /// Lays out a column. It wraps if it is wider than `wrap_width`, but it is never made narrower
    /// than its widest unbreakable piece.
    fn new(table: &TextTable, index: usize, wrap_width: f64) -> Self {
        let cells = table.rows.iter().map(|row| width(&row[index])).fold(0.0, f64::max);
        let lines = stacked(&table.header[index], cells.clamp(30.0, wrap_width));
        let widest = lines.iter().map(|line| width(line)).fold(cells, f64::max);
        let texts =
            table.rows.iter().chain([&table.header]).flat_map(|row| unbreakable(&row[index]));
        let wrap_width = texts.map(|piece| width(piece.trim_end())).fold(wrap_width, f64::max);
        let wraps = widest > wrap_width;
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
        Self { index, heading, width: widest.min(wrap_width) + GAP, wraps }
    }

    fn cell(wraps: bool, text: &str) -> String {
        if wraps { format!("\\raggedright {}", latex_breakable(text)) } else { latex(text) }
    }

    fn format(&self) -> String {
        if self.wraps {
            format!("p{{{}pt}}", self.width - GAP)
        } else {
            (if self.index == 0 { "l" } else { "r" }).into()
        }
    }
}

fn total_width(columns: &[Column]) -> f64 {
    columns.iter().map(|column| column.width).sum::<f64>() - GAP
}

fn tabular(columns: &[Column], rows: &[Vec<String>]) -> String {
    // `\raggedright` redefines `\\`, so if the last column wraps, rows end in `\tabularnewline`.
    let end =
        if columns.last().is_some_and(|column| column.wraps) { "\\tabularnewline" } else { "\\\\" };
    let line = |cell: &dyn Fn(&Column) -> String| {
        format!("{} {end}\n", columns.iter().map(cell).collect::<Vec<_>>().join(" & "))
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

impl TextTable {
    /// Splits the columns into tables that each fit `line_width`. Each repeats the key columns.
    fn parts(&self, line_width: f64, wrap_width: f64) -> Vec<Vec<Column>> {
        let keys =
            || Vec::from_iter((0..self.keys).map(|index| Column::new(self, index, wrap_width)));
        let mut parts = vec![keys()];
        for column in
            (self.keys..self.header.len()).map(|index| Column::new(self, index, wrap_width))
        {
            let last = &parts[parts.len() - 1];
            if last.len() > self.keys && total_width(last) + column.width > line_width {
                parts.push(keys());
            }
            if let Some(part) = parts.last_mut() {
                part.push(column);
            }
        }
        parts
    }

    /// The `tabular` environments for one line width. The wrap width is chosen first to avoid
    /// overflowing the line, then to stay at 60 points or more, and then to need the fewest tables.
    /// On a tie, the widest is taken.
    fn tabulars(&self, line_width: f64) -> String {
        let ways = WRAP_WIDTHS.map(|wrap_width| (wrap_width, self.parts(line_width, wrap_width)));
        let best = ways.iter().min_by_key(|(wrap_width, parts)| {
            let excess =
                parts.iter().map(|part| (total_width(part) - line_width).ceil() as u64).max();
            (excess, (60.0 - wrap_width) as u64, parts.len())
        });
        let (wrap_width, parts) = best.unwrap_or(&ways[0]);
        let tallest =
            self.rows.iter().flatten().map(|cell| (width(cell) / wrap_width).ceil() as usize).max();
        let pages = self.rows.chunks((LINES_PER_PAGE / tallest.unwrap_or(1).max(1)).max(1));
        pages.flat_map(|rows| parts.iter().map(|part| tabular(part, rows))).collect()
    }

    pub fn latex(&self) -> String {
        let tables = match LINE_WIDTHS.map(|line_width| self.tabulars(line_width)) {
            [wide, narrow] if wide == narrow => wide,
            [wide, narrow] => {
                format!("\\ifdim\\linewidth<{}pt\n{narrow}\\else\n{wide}\\fi\n", LINE_WIDTHS[0])
            }
        };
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
