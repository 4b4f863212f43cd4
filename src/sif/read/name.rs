//! Names, and tables that number them.

use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashMap;

use crate::error::error;
use crate::sif::Result;
use crate::sif::limits::Limits;

/// Up to 16 characters, with the last in the lowest byte. The format itself allows ten.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::sif) struct Name(u128);

impl Name {
    pub(super) fn new(text: &str) -> Result<Self> {
        if text.is_empty() {
            return Err(error!(
                File,
                "a name is missing, or is in the wrong columns"
            ));
        }
        text.bytes().try_fold(Self(0), Self::followed_by)
    }

    /// A name in which case means nothing.
    pub(super) fn fortran(text: &str) -> Result<Self> {
        Self::new(&text.to_ascii_uppercase())
    }

    #[inline]
    pub(super) fn followed_by(self, character: u8) -> Result<Self> {
        self.check_room(1)?;
        Ok(Self(self.0 << 8 | u128::from(character)))
    }

    #[inline]
    pub(super) fn followed_by_integer(self, value: i64) -> Result<Self> {
        let name = if value < 0 {
            self.followed_by(b'-')?
        } else {
            self
        };
        let value = value.unsigned_abs();
        let count = value.max(1).ilog10() + 1;
        name.check_room(count)?;
        let mut digits = u128::from(eight_digits(value % EIGHT_DIGITS));
        if value >= EIGHT_DIGITS {
            digits |= u128::from(eight_digits(value / EIGHT_DIGITS)) << 64;
        }
        let significant = u128::MAX >> (u128::BITS - 8 * count);
        Ok(Self(name.0 << (8 * count) | digits & significant))
    }

    #[inline]
    fn check_room(self, characters: u32) -> Result {
        if self.0.leading_zeros() < 8 * characters {
            return Err(self.too_long());
        }
        Ok(())
    }

    #[cold]
    fn too_long(self) -> crate::error::Error {
        error!(
            File,
            "the name that starts with {self} is longer than 16 characters"
        )
    }

    /// The name without its last digit, and that digit, or the name and `NO_DIGIT`.
    #[inline]
    fn split(self) -> (Stem, usize) {
        let (stem, slot) = match self.0 as u8 {
            digit @ b'0'..=b'9' => (self.0 >> 8, usize::from(digit - b'0')),
            _ => (self.0, NO_DIGIT),
        };
        (((stem >> 64) as u64, stem as u64), slot)
    }
}

const EIGHT_DIGITS: u64 = 100_000_000;

/// The characters of a number below that, in a time that does not grow with it. Each step splits
/// every field of the word in two, dividing by a multiplication and a shift.
#[inline]
fn eight_digits(value: u64) -> u64 {
    let fours = (value / 10_000) << 32 | (value % 10_000);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds << 16 | (fours - 100 * hundreds);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens << 8 | (twos - 10 * tens) | u64::from_be_bytes([b'0'; 8])
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let bytes = self.0.to_be_bytes();
        formatter.write_str(String::from_utf8_lossy(&bytes).trim_start_matches('\0'))
    }
}

type Stem = (u64, u64);
const NO_DIGIT: usize = 10;
const VACANT: u32 = u32::MAX;

/// Numbers names in the order of their first appearance.
///
/// Names that differ only in a last digit share a page. A loop over a large array then misses
/// the cache once in ten names, and not once for each.
pub(super) struct Table {
    /// What the names stand for, in messages.
    pub noun: &'static str,
    page_of: FxHashMap<Stem, u32>,
    pages: Vec<[u32; NO_DIGIT + 1]>,
    /// That of each page.
    stems: Vec<Stem>,
    last_page: Cell<usize>,
    len: usize,
    limits: Limits,
}

impl Table {
    pub fn new(noun: &'static str, limits: Limits) -> Self {
        Self {
            noun,
            page_of: FxHashMap::default(),
            pages: Vec::new(),
            stems: Vec::new(),
            last_page: Cell::new(0),
            len: 0,
            limits,
        }
    }

    /// Loops mostly take names in the order of their pages, so the last page and the next are tried
    /// before the hash table, which outgrows the cache.
    #[inline]
    fn page(&self, stem: Stem) -> Option<usize> {
        let last = self.last_page.get();
        let page = match (self.stems.get(last), self.stems.get(last + 1)) {
            (Some(&known), _) if known == stem => last,
            (_, Some(&next)) if next == stem => last + 1,
            _ => *self.page_of.get(&stem)? as usize,
        };
        self.last_page.set(page);
        Some(page)
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<usize> {
        let (stem, slot) = name.split();
        let number = self.pages[self.page(stem)?][slot];
        (number != VACANT).then_some(number as usize)
    }

    #[inline]
    pub fn find(&self, name: Name) -> Result<usize> {
        self.get(name)
            .ok_or_else(|| error!(File, "{} {name} is not defined", self.noun))
    }

    /// The number of `name`, which is the next unused one if the name is new.
    #[inline]
    pub fn declare(&mut self, name: Name) -> Result<usize> {
        let (stem, slot) = name.split();
        let page = match self.page(stem) {
            Some(page) => page,
            None => self.add_page(stem)?,
        };
        let number = &mut self.pages[page][slot];
        if *number == VACANT {
            if self.len == self.limits.names {
                let (limit, noun) = (self.len, self.noun);
                return Err(error!(
                    File,
                    "there are more {noun}s than the limit of {limit}"
                ));
            }
            *number = self.len as u32;
            self.len += 1;
        }
        Ok(*number as usize)
    }

    fn add_page(&mut self, stem: Stem) -> Result<usize> {
        let page = self.pages.len();
        self.limits.push(&mut self.pages, [VACANT; NO_DIGIT + 1])?;
        self.limits.push(&mut self.stems, stem)?;
        self.page_of
            .try_reserve(1)
            .map_err(|_| error!(Memory, "the {} names do not fit in memory", self.noun))?;
        self.page_of.insert(stem, page as u32);
        Ok(page)
    }

    /// The name with this number, found by a search that only an error is worth.
    pub fn name_of(&self, number: usize) -> Name {
        let search = |(&(high, low), &page): (&Stem, &u32)| {
            let slots = &self.pages[page as usize];
            let slot = slots.iter().position(|&k| k as usize == number)?;
            let stem = u128::from(high) << 64 | u128::from(low);
            Some(match slot {
                NO_DIGIT => Name(stem),
                digit => Name(stem << 8 | u128::from(b'0' + digit as u8)),
            })
        };
        self.page_of.iter().find_map(search).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_is_spelt_in_decimal() {
        let large = (0..15).flat_map(|k| {
            [
                10i64.pow(k) - 1,
                10i64.pow(k),
                -123_456_789_012 / 7i64.pow(k),
            ]
        });
        for value in (0..10_000).map(|k| k * 10_001).chain(large) {
            let name = Name::new("X").unwrap().followed_by_integer(value).unwrap();
            assert_eq!(name.to_string(), format!("X{value}"));
        }
    }
}
