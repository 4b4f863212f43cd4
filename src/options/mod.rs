//! Options, set and read by name.

mod table;
mod value;

pub(crate) use table::*;
pub(crate) use value::{Choice, Value};

use self::value::Entry;
use crate::error::{Error, error};

impl Options {
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Error> {
        let entry = find(name)?;
        (entry.set)(self, value).ok_or_else(|| {
            let given = match value {
                Value::Number(number) => number.to_string(),
                Value::Text(text) => format!("'{text}'"),
            };
            error!(
                Option,
                "option {} is {given}, but must be {}",
                entry.name,
                (entry.accepts)()
            )
        })
    }

    pub fn get(&self, name: &str) -> Result<String, Error> {
        Ok((find(name)?.get)(self))
    }

    /// The limit on conjugate-gradient steps for a system of `n` unknowns. Rounding delays an
    /// ill-conditioned system to a multiple of n steps.
    pub fn cg_limit(&self, n: usize) -> u64 {
        self.max_cg_iterations.min(10 * n as u64 + 20)
    }
}

fn find(name: &str) -> Result<&'static Entry, Error> {
    TABLE
        .iter()
        .find(|entry| entry.name.eq_ignore_ascii_case(name))
        .ok_or_else(|| {
            let lower = name.to_lowercase();
            let likeness = |entry: &&Entry| strsim::jaro_winkler(&lower, entry.name);
            let nearest = TABLE
                .iter()
                .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            error!(
                Option,
                "there is no option '{name}'; did you mean '{}'?",
                nearest.map_or("", |entry| entry.name)
            )
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_name_suggests_the_nearest() {
        let error = Options::default()
            .set("MaxIter", Value::Number(3.0))
            .unwrap_err();
        assert_eq!(
            error.to_string(),
            "there is no option 'MaxIter'; did you mean 'max_iterations'?"
        );
    }

    #[test]
    fn a_bad_value_names_the_range_and_changes_nothing() {
        let mut options = Options::default();
        for bad in [-1.0, 2.5, f64::NAN] {
            let message = options
                .set("max_iterations", Value::Number(bad))
                .unwrap_err()
                .to_string();
            assert!(
                message.ends_with("must be a whole number, 0 or more"),
                "{message}"
            );
        }
        assert!(
            options
                .set("method", Value::Text("newton"))
                .unwrap_err()
                .to_string()
                .contains("tir-double")
        );
        assert_eq!(options, Options::default());
    }

    #[test]
    fn every_default_reads_back() {
        let mut options = Options::default();
        for entry in TABLE {
            let text = options.get(entry.name).unwrap();
            options.set(entry.name, Value::Text(&text)).unwrap();
        }
        assert_eq!(options, Options::default());
    }

    /// With TRESTLE_REGENERATE set, this rewrites the page.
    #[test]
    fn the_docs_page_shows_the_table() {
        const HEADING: &str = "| option | default | values | meaning |\n|---|---|---|---|\n";
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/options.md");
        let page = std::fs::read_to_string(path).unwrap();
        let mut expected = format!("{}{HEADING}", page.split(HEADING).next().unwrap());
        for Entry {
            name,
            help,
            accepts,
            get,
            ..
        } in TABLE
        {
            expected += &format!(
                "| `{name}` | {} | {} | {help} |\n",
                get(&Options::default()),
                accepts()
            );
        }
        match std::env::var_os("TRESTLE_REGENERATE") {
            Some(_) => std::fs::write(path, expected).unwrap(),
            None => assert!(
                page == expected,
                "docs/options.md is out of date: run `make generate`"
            ),
        }
    }
}
