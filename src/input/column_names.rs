//! Splits the name of a column or an attribute into words, at punctuation, at the start of a
//! capitalised word and between letters and digits, so that names can be compared.

use crate::base::words::is_among;

/// A name in lower case without its punctuation.
pub fn normalized(name: &[u8]) -> String {
    name_words(name).concat()
}

/// The words of a name such as `parent_id` or `FromNodeID`, in lower case. A number is a word.
pub fn name_words(name: &[u8]) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for letter in String::from_utf8_lossy(&name[..name.len().min(80)]).chars() {
        let continues = previous.is_alphanumeric()
            && previous.is_numeric() == letter.is_numeric()
            && !(previous.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if continues => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        previous = letter;
    }
    words
}

/// Whether the name is usual for a column of row numbers. That includes the empty name, which
/// pandas and R give to such a column.
pub fn names_index(name: &[u8]) -> bool {
    is_among(&normalized(name), " unnamed0 index indexlevel0 idx row rowid rownum edgeid eid")
}
