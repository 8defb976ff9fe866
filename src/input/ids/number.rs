//! Parses numbers in the spellings that files use. Plain integers of up to eight digits are
//! converted in one 64-bit word.

use crate::input::bytes::words;

/// A 64-bit word with the value 1 in each byte. Multiplying it by a byte repeats that byte.
pub const ONES: u64 = 0x0101_0101_0101_0101;

/// The value and the count of the digits at the start of `word`. All eight bytes are converted at
/// once.
///
/// It uses ordinary 64-bit arithmetic, so it is as fast on ARM as on x86. The value is meaningless
/// if there are no digits.
#[inline(always)]
pub fn leading_digits(word: [u8; 8]) -> (u32, usize) {
    let digits = u64::from_le_bytes(word) ^ (ONES * 0x30);
    // Set the top bit of each byte that is not a digit. A carry out of such a byte corrupts only
    // later bytes, which are not used.
    let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
    let count = others.trailing_zeros() / 8;
    let aligned = digits.wrapping_shl(64 - 8 * count);
    let twos = (aligned.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    ((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, count as usize)
}

/// The first eight bytes of `text`, followed by zeros if it is shorter.
#[inline(always)]
pub fn first_word(text: &[u8]) -> [u8; 8] {
    let word = match (text.first_chunk(), text.first_chunk(), text.last_chunk()) {
        (Some(&word), ..) => return word,
        (_, Some(&first), Some(&last)) => {
            let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(half)));
            first | last << (8 * (text.len() - 4))
        }
        _ => text.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word.to_le_bytes()
}

/// Whether `token` is one or more digits.
#[inline(always)]
pub fn is_digits(token: &[u8]) -> bool {
    let is_full = |word: &[u8; 8]| leading_digits(*word).1 == 8;
    match token.last_chunk() {
        Some(last) => is_full(last) && token.as_chunks().0.iter().all(is_full),
        None => !token.is_empty() && leading_digits(first_word(token)).1 == token.len(),
    }
}

/// Parses a *plain* number: digits without a sign or a leading zero. Each number has exactly one
/// plain spelling.
#[inline(always)]
pub fn plain_number(token: &[u8]) -> Option<u64> {
    if !matches!(token, [b'1'..=b'9', ..] | [b'0']) {
        return None;
    }
    if token.len() <= 8 {
        let (value, digits) = leading_digits(first_word(token));
        return (digits == token.len()).then_some(value.into());
    }
    token.iter().try_fold(0u64, |value, &byte| {
        let digit = byte.is_ascii_digit().then(|| u64::from(byte - b'0'))?;
        value.checked_mul(10)?.checked_add(digit)
    })
}

/// The exact value of an integer in any usual spelling: `-7`, `+7`, `007`, `7.0`, `7,0`, `7e+00`.
pub fn whole_number(token: &[u8]) -> Option<i128> {
    if let Some(value) = plain_number(token) {
        return Some(value.into());
    } else if token.first()?.is_ascii_alphabetic() {
        return None;
    }
    let text = std::str::from_utf8(token).ok()?;
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        // Programs write an exponent with a sign, or a mantissa with a point. Without either, as in
        // `12e3`, the token is more likely a name or a hash.
        Some((mantissa, exponent))
            if exponent.starts_with(['+', '-']) || mantissa.contains('.') =>
        {
            (mantissa, exponent.parse::<i8>().ok()?)
        }
        Some(_) => return None,
        None => (unsigned, 0),
    };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let thousands = mantissa.contains(',') && fraction.len() == 3 && exponent == 0;
    let digits = || whole.bytes().chain(fraction.bytes());
    if whole.is_empty() || thousands || !digits().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let before_point = whole.len().saturating_add_signed(exponent.into());
    if digits().skip(before_point).any(|byte| byte != b'0') {
        return None;
    }
    let mut padded = digits().chain(std::iter::repeat(b'0')).take(before_point);
    let value = padded
        .try_fold(0i128, |value, byte| value.checked_mul(10)?.checked_add((byte - b'0').into()))?;
    Some(if text.starts_with('-') { -value } else { value })
}

/// Parses a whole number that is not negative, such as a count or an index.
pub fn count(token: &[u8]) -> Option<u64> {
    whole_number(token)?.try_into().ok()
}

/// All the blank-separated fields of `line`, if each is a count.
pub fn counts(line: &[u8]) -> Option<Vec<u64>> {
    words(line).map(count).collect()
}

/// Whether `token` is an integer that has passed through a float and lost its last digits.
pub fn is_rounded(token: &[u8]) -> bool {
    let Some(value) = token.iter().any(|byte| b".,eE".contains(byte)).then(|| whole_number(token))
    else {
        return false;
    };
    // A spreadsheet shows and saves a number of twelve digits or more in the form `1.23457E+11`.
    let shortened = token.contains(&b'E') && token.len() <= 12;
    match value {
        Some(value) => value.abs() > 1 << 53 || (shortened && value.abs() >= 100_000_000_000),
        None => token.contains(&b'+') && real(token).is_some_and(|real| real.abs() > 1e30),
    }
}

/// A real number, with a point or a comma for its decimals.
pub fn real(token: &[u8]) -> Option<f64> {
    std::str::from_utf8(token).ok()?.replacen(',', ".", 1).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leading_digits_stop_at_every_other_byte() {
        for end in (0..=255u8).filter(|byte| !byte.is_ascii_digit()) {
            for length in 1..=8 {
                let mut word = *b"90817263";
                if length < 8 {
                    word[length] = end;
                }
                assert_eq!(leading_digits(word), ("90817263"[..length].parse().unwrap(), length));
            }
            assert_eq!(leading_digits([end; 8]).1, 0);
        }
    }

    #[test]
    fn whole_numbers_are_exact() {
        for (token, value) in [
            ("18446744073709551615", i128::from(u64::MAX)),
            ("-9223372036854775808", i128::from(i64::MIN)),
            ("+007", 7),
            ("7.", 7),
            ("7,0", 7),
            ("1.230000000000000000e+02", 123),
            ("1e+05", 100_000),
            ("1200e-2", 12),
        ] {
            assert_eq!(whole_number(token.as_bytes()), Some(value), "{token}");
        }
        for token in ["", "-", ".", "1.5", "1,000", "12e3", "1e+", "1e+99", "5e-1", "0x1", "1.0.0"]
        {
            assert_eq!(whole_number(token.as_bytes()), None, "{token}");
        }
    }
}
