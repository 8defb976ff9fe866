//! A table as plain text, Markdown, LaTeX and HTML. Cells are text in each, whatever they hold.

/// The one heading that is set as mathematics.
pub const SCALE: &str = "n^(1/k)";

/// The first column is aligned left, and the others right.
pub struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// Replaces the characters that `replace` picks. Control characters become spaces.
fn escape(text: &str, replace: impl Fn(char) -> Option<String>) -> String {
    let is_control = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .map(|c| if is_control(c) { " ".into() } else { replace(c).unwrap_or(c.into()) })
        .collect()
}

pub fn plain(text: &str) -> String {
    escape(text, |_| None)
}

pub fn html(text: &str) -> String {
    escape(text, |c| "&<>\"'".contains(c).then(|| format!("&#{};", u32::from(c))))
}

fn markdown(text: &str) -> String {
    escape(text, |c| match c {
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        _ => "\\`*_[]|~$!#".contains(c).then(|| format!("\\{c}")),
    })
}

fn latex(text: &str) -> String {
    escape(text, |c| match c {
        '\\' => Some(r"\textbackslash{}".into()),
        '~' => Some(r"\textasciitilde{}".into()),
        '^' => Some(r"\textasciicircum{}".into()),
        '<' => Some(r"\textless{}".into()),
        '>' => Some(r"\textgreater{}".into()),
        '|' => Some(r"\textbar{}".into()),
        '–' => Some("--".into()),
        // At the start of a row, these would be read as options of the line break before.
        '[' | '*' => Some(format!("{{{c}}}")),
        _ => "&%$#_{}".contains(c).then(|| format!("\\{c}")),
    })
}

impl Table {
    pub fn new<const N: usize>(title: &str, header: [&str; N]) -> Self {
        Self {
            title: title.to_owned(),
            header: header.map(str::to_owned).to_vec(),
            rows: Vec::new(),
        }
    }

    /// The header and the rows, escaped.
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
        lines.iter().map(line).collect()
    }

    pub fn markdown(&self) -> String {
        let (header, rows) = self.cells(markdown, SCALE);
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = format!("|:--|{}\n", "--:|".repeat(header.len() - 1));
        format!(
            "**{}**\n\n{}{rule}{}",
            markdown(&self.title),
            line(header),
            rows.map(line).collect::<String>()
        )
    }

    /// A `tabular` for the `booktabs` package.
    pub fn latex(&self) -> String {
        let (header, rows) = self.cells(latex, "$n^{1/k}$");
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let (title, columns) = (latex(&self.title), "r".repeat(header.len() - 1));
        let (header, rows) = (line(header), rows.map(line).collect::<String>());
        format!(
            "% {title}\n\\begin{{tabular}}{{l{columns}}}\n\\toprule\n{header}\\midrule\n{rows}\\\
             bottomrule\n\\end{{tabular}}\n"
        )
    }

    pub fn html(&self) -> String {
        let (header, rows) = self.cells(html, "n<sup>1/k</sup>");
        let line = |tag: &str, cells: Vec<String>| {
            format!("<tr><{tag}>{}</{tag}></tr>\n", cells.join(&format!("</{tag}><{tag}>")))
        };
        let (header, rows) =
            (line("th", header), rows.map(|row| line("td", row)).collect::<String>());
        format!(
            "<div class=\"scroll\"><table>\n<caption>{}</caption>\n<thead>{header}</thead>\n\
             <tbody>{rows}</tbody></table></div>\n",
            html(&self.title)
        )
    }
}
