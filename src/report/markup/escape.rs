//! Keeping any text as text, in each language that a report is written in.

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

pub fn markdown(text: &str) -> String {
    escape(text, |c| match c {
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        _ => "\\`*_[]|~$!#".contains(c).then(|| format!("\\{c}")),
    })
}

/// Text that pdfLaTeX can set with no package. Other letters are spelled in Latin ones.
pub fn latin(text: &str) -> String {
    const ACCENTED: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßčšžřěćśźżłńőűğışœ";
    let is_known = |c: char| {
        c.is_ascii()
            || "–±".contains(c)
            || (c < '\u{180}' && c.to_lowercase().all(|lower| ACCENTED.contains(lower)))
    };
    escape(text, |c| (!is_known(c)).then(|| deunicode::deunicode_char(c).unwrap_or("?").into()))
}

/// A word whole, or a very long one in pieces.
fn pieces(word: &str) -> Vec<String> {
    let letters: Vec<_> = word.chars().collect();
    letters.chunks(if letters.len() > 12 { 8 } else { 12 }).map(String::from_iter).collect()
}

/// The parts of a text within which `latex_breakable` allows no break.
pub fn unbreakable(text: &str) -> Vec<String> {
    latin(text).split_inclusive([' ', '-']).flat_map(pieces).collect()
}

/// As `latex`, with places to break in very long words.
pub fn latex_breakable(text: &str) -> String {
    let word = |word: &str| {
        Vec::from_iter(pieces(word).iter().map(|piece| latex(piece))).join("\\allowbreak{}")
    };
    latin(text).split_inclusive([' ', '-']).map(word).collect()
}

pub fn latex(text: &str) -> String {
    escape(&latin(text), |c| match c {
        '\\' => Some(r"\textbackslash{}".into()),
        '~' => Some(r"\textasciitilde{}".into()),
        '^' => Some(r"\textasciicircum{}".into()),
        '<' => Some(r"\textless{}".into()),
        '>' => Some(r"\textgreater{}".into()),
        '|' => Some(r"\textbar{}".into()),
        '±' => Some(r"$\pm$".into()),
        '–' => Some("--".into()),
        // At the start of a row, these would be read as options of the line break before.
        '[' | '*' => Some(format!("{{{c}}}")),
        _ => "&%$#_{}".contains(c).then(|| format!("\\{c}")),
    })
}
