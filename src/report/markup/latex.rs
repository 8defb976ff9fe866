//! A table for LaTeX with `booktabs`, within the text of a plain article of one or two columns.
//!
//! Headings are stacked and long names wrap. Columns that still do not fit go on in a further
//! table, and so do rows that would not fit on a page. The type is never scaled.

use super::escape::{latex, latex_breakable, latin, unbreakable};
use super::table::{SCALE, TextTable};

/// In points: the line of a 10 pt article with one column and with two, the most that a column of
/// names may get, and the gap between columns.
const TEXT: [f64; 2] = [345.0, 229.0];
const NAMES: [f64; 6] = [120.0, 100.0, 80.0, 60.0, 45.0, 30.0];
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
    fn new(table: &TextTable, index: usize, names: f64) -> Self {
        let cells = table.rows.iter().map(|row| width(&row[index])).fold(0.0, f64::max);
        let lines = stacked(&table.header[index], cells.clamp(30.0, names));
        let widest = lines.iter().map(|line| width(line)).fold(cells, f64::max);
        let texts =
            table.rows.iter().chain([&table.header]).flat_map(|row| unbreakable(&row[index]));
        let names = texts.map(|piece| width(piece.trim_end())).fold(names, f64::max);
        let wraps = widest > names;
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
        Self { index, heading, width: widest.min(names) + GAP, wraps }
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

fn span(columns: &[Column]) -> f64 {
    columns.iter().map(|own| own.width).sum::<f64>() - GAP
}

fn tabular(columns: &[Column], rows: &[Vec<String>]) -> String {
    // `\raggedright` takes over `\\`, so a row that ends in it needs the long name.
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
    /// The columns of each table that it takes in a line of this width, with the keys in each.
    fn parts(&self, text: f64, names: f64) -> Vec<Vec<Column>> {
        let keys = || Vec::from_iter((0..self.keys).map(|own| Column::new(self, own, names)));
        let mut parts = vec![keys()];
        for column in (self.keys..self.header.len()).map(|own| Column::new(self, own, names)) {
            let last = &parts[parts.len() - 1];
            if last.len() > self.keys && span(last) + column.width > text {
                parts.push(keys());
            }
            parts.last_mut().into_iter().zip([column]).for_each(|(part, column)| part.push(column));
        }
        parts
    }

    /// Names wrap only as far as that saves a table, and under 60 points only if they must.
    fn tabulars(&self, text: f64) -> String {
        let ways = NAMES.map(|names| (names, self.parts(text, names)));
        let best = ways.iter().min_by_key(|(names, parts)| {
            let excess = parts.iter().map(|part| (span(part) - text).ceil() as u64).max();
            (excess, (60.0 - names) as u64, parts.len())
        });
        let (names, parts) = best.unwrap_or(&ways[0]);
        let tallest =
            self.rows.iter().flatten().map(|cell| (width(cell) / names).ceil() as usize).max();
        let pages = self.rows.chunks((LINES / tallest.unwrap_or(1).max(1)).max(1));
        pages.flat_map(|rows| parts.iter().map(|part| tabular(part, rows))).collect()
    }

    pub fn latex(&self) -> String {
        let tables = match TEXT.map(|text| self.tabulars(text)) {
            [wide, narrow] if wide == narrow => wide,
            [wide, narrow] => {
                format!("\\ifdim\\linewidth<{}pt\n{narrow}\\else\n{wide}\\fi\n", TEXT[0])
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
