//! Formats numbers and words for messages, suggests spellings, and parses numbers as people type
//! them.

use std::borrow::Cow;

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Rounds to three significant digits, with a suffix for large numbers: `0.25`, `1020`, `15.8M`.
pub fn rounded(number: f64) -> String {
    let number: f64 = format!("{number:.2e}").parse().unwrap_or(number);
    let scales = [(1e9, 1e9, "G"), (1e6, 1e6, "M"), (1e4, 1e3, "k")];
    let (_, unit, suffix) =
        scales.into_iter().find(|scale| number >= scale.0).unwrap_or((0.0, 1.0, ""));
    format!("{}{suffix}", number / unit)
}

/// Rounds to four significant digits, or from 10,000 up to a whole number.
pub fn significant(number: f64) -> String {
    let short = format!("{number:.3e}").parse().unwrap_or(number);
    if number.abs() < 1e4 { short } else { number.round() }.to_string()
}

/// A size in whole mebibytes, rounded up: `1,527 MiB`.
pub fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", grouped(bytes.div_ceil(1 << 20)))
}

/// A count with its noun: `1 query`, `2 queries`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

pub fn threads(count: usize) -> String {
    counted(count as u64, "thread", "threads")
}

/// Bytes from a user's file, quoted and cut to a length that suits a message.
pub fn excerpt(bytes: &[u8]) -> String {
    let shown = &bytes[..bytes.len().min(60)];
    let more = if shown.len() < bytes.len() { "..." } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(shown))
}

/// Whether `word` is one of the space-separated words in `list`.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Up to three words of `known` within a small edit distance of `word`, the nearest first. Letter
/// case is ignored.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let word = word.to_lowercase();
    let slips = (word.len() / 2).clamp(1, 5).min(1 + word.len() / 4);
    let mut best: Vec<(usize, &str)> = Vec::new();
    for candidate in known {
        let allowed = best.get(2).map_or(slips + 1, |third| third.0);
        if word.len() > 200 || candidate.len().abs_diff(word.len()) >= allowed {
            continue;
        }
        let distance = strsim::osa_distance(&word, &candidate.to_lowercase());
        if distance < allowed && best.iter().all(|found| found.1 != candidate) {
            best.insert(best.partition_point(|found| found.0 <= distance), (distance, candidate));
            best.truncate(3);
        }
    }
    best.into_iter().map(|found| found.1).collect()
}

/// `; did you mean "a" or "b"?`, or nothing if no spelling is near.
pub fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let quoted: Vec<_> = nearest(word, known).iter().map(|near| format!("{near:?}")).collect();
    if quoted.is_empty() {
        String::new()
    } else {
        format!("; did you mean {}?", quoted.join(" or "))
    }
}

/// The error message for a `word` that is not among the `known` ones. `what` names the kind of
/// word.
pub fn unknown(what: &str, word: &str, known: &[&str]) -> String {
    let hint = did_you_mean(word, nearest(word, known.iter().copied()).into_iter().take(1));
    format!("unknown {what} {word:?} (known: {}){hint}", known.join(", "))
}

/// A count as people type it: `100000`, `100_000` or `1e5`.
pub fn parse_count(text: &str) -> Option<u64> {
    let text = text.trim().replace('_', "");
    let is_exact = |real: &f64| real.fract() == 0.0 && (0.0..=(1u64 << 53) as f64).contains(real);
    text.parse().ok().or_else(|| text.parse().ok().filter(is_exact).map(|real| real as u64))
}

/// Parses a number with a decimal point or comma, or a percentage: `0.05`, `0,05` or `5%`.
pub fn parse_share(text: &str) -> Option<f64> {
    let number = |text: &str| text.trim().replacen(',', ".", 1).parse::<f64>().ok();
    text.trim()
        .strip_suffix('%')
        .map_or_else(|| number(text), |percent| Some(number(percent)? / 100.0))
}

/// Formats a probability as a percentage. Only exactly 0 and 1 are shown as 0% and 100%.
pub fn percent(share: f64) -> String {
    match share {
        0.0 | 1.0 => format!("{}%", 100.0 * share),
        ..0.001 => "under 0.1%".into(),
        0.999.. => "over 99.9%".into(),
        _ => format!("{:.1}%", 100.0 * share),
    }
}

/// Makes text from a file safe to print on a terminal. Every control character except newline and
/// tab is replaced with its JSON escape, such as `\u001b`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |letter: char| letter.is_control() && !matches!(letter, '\n' | '\t');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let escape = |letter: char| {
        if is_unsafe(letter) { format!("\\u{:04x}", letter as u32) } else { letter.into() }
    };
    text.chars().map(escape).collect()
}
