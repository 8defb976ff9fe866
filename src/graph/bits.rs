//! A bit set of small numbers, and an index that gives the rank of any member in O(1) time.

use crate::base::memory::zeroed;

#[derive(Clone, Default)]
pub struct Bits {
    pub words: Vec<u64>,
}

impl Bits {
    /// The empty set, with room for `0..length`.
    pub fn new(length: usize) -> Self {
        Self { words: zeroed(length.div_ceil(64)) }
    }

    /// The set `0..length`.
    pub fn full(length: usize) -> Self {
        let mut words = vec![u64::MAX; length / 64];
        words.push((1 << (length % 64)) - 1);
        Self { words }
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        self.words[member as usize / 64] >> (member % 64) & 1 != 0
    }

    #[inline]
    pub fn insert(&mut self, member: u32) {
        self.words[member as usize / 64] |= 1 << (member % 64);
    }

    /// Inserts `member`, and returns whether it is new.
    #[inline]
    pub fn add(&mut self, member: u32) -> bool {
        let is_new = !self.contains(member);
        self.insert(member);
        is_new
    }

    /// The index in `numbers` of the first number that is not in the set. Most of the numbers are
    /// usually in the set, so four are tested at once.
    #[inline(always)]
    pub fn first_absent(&self, numbers: &[u32]) -> Option<usize> {
        self.first_with::<false>(numbers)
    }

    #[inline(always)]
    pub fn contains_any(&self, numbers: &[u32]) -> bool {
        self.first_with::<true>(numbers).is_some()
    }

    #[inline(always)]
    fn first_with<const MEMBER: bool>(&self, numbers: &[u32]) -> Option<usize> {
        let words = &self.words[..];
        let flip = if MEMBER { 0 } else { u64::MAX };
        let bit = |number: u32| ((words[number as usize / 64] ^ flip) >> (number % 64)) & 1;
        let (fours, rest) = numbers.as_chunks();
        for (index, &[a, b, c, d]) in fours.iter().enumerate() {
            let [a, b, c, d] = [bit(a), bit(b), bit(c), bit(d)];
            if a | b | c | d != 0 {
                return Some(4 * index + (a | b << 1 | c << 2 | 8).trailing_zeros() as usize);
            }
        }
        rest.iter().position(|&number| bit(number) != 0).map(|index| 4 * fours.len() + index)
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.words.iter().enumerate().flat_map(|(index, &word)| ones(index, word))
    }
}

/// The members that one word of a bit set represents, where `index` is the word's position in the
/// set.
pub fn ones(index: usize, mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(index as u32 * 64 + bit)
    })
}

/// Gives a member's *rank*, the number of smaller members of the set, in O(1) time.
pub struct Ranks<'a> {
    words: &'a [u64],
    before: Vec<u32>,
    /// The lowest member, if the members are consecutive numbers. A rank is then just a
    /// subtraction.
    pub consecutive_from: Option<u32>,
    pub members: usize,
}

impl<'a> Ranks<'a> {
    pub fn new(set: &'a Bits) -> Self {
        let mut members = 0;
        let mut count = |word: &u64| {
            members += word.count_ones();
            members - word.count_ones()
        };
        let before = set.words.iter().map(&mut count).collect();
        let last_word = set.words.iter().rposition(|&word| word != 0);
        let last = last_word.map(|index| index as u32 * 64 + set.words[index].ilog2());
        let consecutive_from = set.iter().next().filter(|first| Some(first + members - 1) == last);
        Self { words: &set.words, before, consecutive_from, members: members as usize }
    }

    #[inline]
    pub fn of(&self, member: u32) -> u32 {
        let index = member as usize / 64;
        self.before[index] + (self.words[index] & ((1 << (member % 64)) - 1)).count_ones()
    }

    /// Replaces members with their ranks.
    #[inline]
    pub fn replace(&self, members: &mut [u32]) {
        match self.consecutive_from {
            Some(lowest) => members.iter_mut().for_each(|member| *member -= lowest),
            None => members.iter_mut().for_each(|member| *member = self.of(*member)),
        }
    }
}
