//! Escapes arbitrary text for each format of a report: plain text, HTML, Markdown and LaTeX.

/// Replaces each character for which `replace` returns a string. Control characters become spaces.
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

/// Reduces text to characters that pdfLaTeX can typeset without any package. Other letters are
/// transliterated to ASCII.
pub fn latin(text: &str) -> String {
    const ACCENTED: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßčšžřěćśźżłńőűğışœ";
    let is_known = |c: char| {
        c.is_ascii()
            || "–±".contains(c)
            || (c < '\u{180}' && c.to_lowercase().all(|lower| ACCENTED.contains(lower)))
    };
    escape(text, |c| (!is_known(c)).then(|| deunicode::deunicode_char(c).unwrap_or("?").into()))
}

/// Splits a word of more than 12 characters into pieces of 8. A shorter word stays whole.
fn pieces(word: &str) -> Vec<String> {
    let letters: Vec<_> = word.chars().collect();
    letters.chunks(if letters.len() > 12 { 8 } else { 12 }).map(String::from_iter).collect()
}

/// The parts of a text within which `latex_breakable` allows no break.
pub fn unbreakable(text: &str) -> Vec<String> {
    latin(text).split_inclusive([' ', '-']).flat_map(pieces).collect()
}

/// Escapes like `latex`, and also allows line breaks inside very long words.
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
        // At the start of a table row, these would be read as options of the preceding `\\`.
        '[' | '*' => Some(format!("{{{c}}}")),
        _ => "&%$#_{}".contains(c).then(|| format!("\\{c}")),
    })
}
