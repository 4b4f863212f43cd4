//! The types that options have, and how each reads a number or a word.

use super::Options;

/// A value as an interface passes it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Value<'a> {
    Number(f64),
    Text(&'a str),
}

impl Value<'_> {
    fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            Self::Text(text) => text.trim().parse().ok(),
        }
    }

    fn is(self, word: &str) -> bool {
        matches!(self, Self::Text(text) if text.trim().eq_ignore_ascii_case(word))
    }
}

/// A row of the table.
pub(crate) struct Entry {
    pub name: &'static str,
    #[cfg(test)]
    pub help: &'static str,
    /// The values allowed, as a phrase.
    pub accepts: fn() -> String,
    pub get: fn(&Options) -> String,
    pub set: fn(&mut Options, Value) -> Option<()>,
}

pub(super) trait Setting: Sized {
    fn parse(value: Value, range: [f64; 2]) -> Option<Self>;
    fn accepts(range: [f64; 2]) -> String;
    /// Text that `parse` reads back.
    fn show(&self) -> String;
}

/// An enum with a name for each variant.
pub(crate) trait Choice: Copy + PartialEq + 'static {
    const ALL: &[(Self, &str)];

    fn name(self) -> &'static str {
        Self::ALL
            .iter()
            .find(|(choice, _)| *choice == self)
            .map_or("", |(_, name)| name)
    }
}

impl<C: Choice> Setting for C {
    fn parse(value: Value, _: [f64; 2]) -> Option<Self> {
        C::ALL
            .iter()
            .find(|(_, name)| value.is(name))
            .map(|(choice, _)| *choice)
    }

    fn accepts(_: [f64; 2]) -> String {
        let names: Vec<_> = C::ALL.iter().map(|(_, name)| *name).collect();
        format!("one of {}", names.join(", "))
    }

    fn show(&self) -> String {
        self.name().into()
    }
}

fn bounded(noun: &str, [low, high]: [f64; 2]) -> String {
    match (low.is_finite(), high.is_finite()) {
        (true, true) => format!("{noun} from {} to {}", low.show(), high.show()),
        (true, false) => format!("{noun}, {} or more", low.show()),
        _ => noun.into(),
    }
}

impl Setting for f64 {
    fn parse(value: Value, [low, high]: [f64; 2]) -> Option<Self> {
        value
            .number()
            .filter(|number| (low..=high).contains(number))
    }

    fn accepts(range: [f64; 2]) -> String {
        bounded("a number", range)
    }

    fn show(&self) -> String {
        if *self == 0.0 || (1e-3..1e6).contains(&self.abs()) {
            format!("{self}")
        } else {
            format!("{self:e}")
        }
    }
}

impl Setting for u64 {
    fn parse(value: Value, range: [f64; 2]) -> Option<Self> {
        f64::parse(value, range)
            .filter(|number| number.floor() == *number)
            .map(|number| number as u64)
    }

    fn accepts(range: [f64; 2]) -> String {
        bounded("a whole number", range)
    }

    fn show(&self) -> String {
        if *self == u64::MAX {
            "inf".into()
        } else {
            self.to_string()
        }
    }
}

impl Setting for bool {
    fn parse(value: Value, _: [f64; 2]) -> Option<Self> {
        let is = |number, words: [&str; 2]| {
            value.number() == Some(number) || words.iter().any(|word| value.is(word))
        };
        let on = is(1.0, ["on", "true"]);
        (on || is(0.0, ["off", "false"])).then_some(on)
    }

    fn accepts(_: [f64; 2]) -> String {
        "on or off (1 or 0)".into()
    }

    fn show(&self) -> String {
        if *self { "on" } else { "off" }.into()
    }
}

impl<S: Setting> Setting for Option<S> {
    fn parse(value: Value, range: [f64; 2]) -> Option<Self> {
        if value.is("unset") {
            Some(None)
        } else {
            S::parse(value, range).map(Some)
        }
    }

    fn accepts(range: [f64; 2]) -> String {
        format!("{}, or unset", S::accepts(range))
    }

    fn show(&self) -> String {
        self.as_ref().map_or("unset".into(), S::show)
    }
}
