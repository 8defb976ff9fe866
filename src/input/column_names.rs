//! The words in the name of a column or an attribute.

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

/// Whether the name is that of a row's number, such as the empty one that pandas and R give it.
pub fn names_index(name: &[u8]) -> bool {
    is_among(&normalized(name), " unnamed0 index indexlevel0 idx row rowid rownum edgeid eid")
}
