//! The ELEMENTS and GROUPS parts of a file, which give each type its function.

use rustc_hash::FxHashMap;

use super::card::{Card, Deck, Item, Keyword};
use super::declarations::{Declarations, Role, Type};
use super::line::AtLine;
use super::name::Name;
use super::number;
use crate::error::error;
use crate::sif::Result;
use crate::sif::expression::{Formulas, Graph, Kind, Node, Value, parse};

/// Reads one part, up to its ENDATA. `budget` is the number of operations that may yet be formed.
pub(super) fn read(deck: &mut Deck, declarations: &mut Declarations, budget: &mut usize) -> Result {
    let mut part = Part {
        declarations,
        declared: FxHashMap::default(),
        globals: FxHashMap::default(),
        graph: Graph::new(*budget),
        scope: FxHashMap::default(),
        definition: None,
    };
    let mut section = Keyword::Elements;
    let mut item = deck.next()?;
    loop {
        match item {
            Item::Indicator(keyword) => {
                part.end_scope()?;
                section = keyword;
                match keyword {
                    Keyword::Temporaries | Keyword::Globals | Keyword::Individuals => {}
                    Keyword::End => break,
                    _ => {
                        return Err(error!(File, "ENDATA is missing before this card"))
                            .at(deck.line);
                    }
                }
            }
            Item::Data(card) => match (section, &card.code) {
                (Keyword::Temporaries, _) => part.declare(&card).at(card.line)?,
                (Keyword::Individuals, b"T ") => {
                    part.end_scope()?;
                    let Some(number) = part.declarations.type_in_use(card.field(2)).at(card.line)?
                    else {
                        item = skip_type(deck)?;
                        continue;
                    };
                    part.begin_type(number, card.line).at(card.line)?;
                }
                (Keyword::Individuals, b"R ") => {
                    deck.check_columns().at(card.line)?;
                    part.extend_range(&card).at(card.line)?;
                }
                (Keyword::Globals, [b'A' | b'I' | b'E', b' '])
                | (Keyword::Individuals, [b'A' | b'I' | b'E' | b'F' | b'G' | b'H', b' ']) => {
                    let formula;
                    (formula, item) = continued(&card, deck)?;
                    if section == Keyword::Individuals {
                        part.definition().at(card.line)?;
                    }
                    part.take_formula(&card, &formula).at(card.line)?;
                    continue;
                }
                _ => return Err(card.unknown_code()).at(card.line),
            },
        }
        item = deck.next()?;
    }
    *budget = part.graph.budget();
    Ok(())
}

/// Passes over the cards of a type that nothing uses, and returns the item after them.
fn skip_type<'a>(deck: &mut Deck<'a>) -> Result<Item<'a>> {
    loop {
        match deck.next()? {
            Item::Data(card) if card.code != *b"T " => {}
            item => return Ok(item),
        }
    }
}

/// The formula that starts on `card`, and the item after its last continuation.
fn continued<'a>(card: &Card, deck: &mut Deck<'a>) -> Result<(String, Item<'a>)> {
    let mut formula = card.formula.to_owned();
    loop {
        match deck.next()? {
            Item::Data(next) if next.code[1] == b'+' => {
                check_formula_column(&next).at(next.line)?;
                formula.push_str(next.formula);
            }
            item => return Ok((formula, item)),
        }
    }
}

/// A formula that starts too early would otherwise lose its first characters in silence.
fn check_formula_column(card: &Card) -> Result {
    let has_second_name = matches!(&card.code, b"I " | b"E " | b"H ");
    match card.field(3) {
        early if early.is_empty() || has_second_name => Ok(()),
        early => Err(error!(
            File,
            "{early} stands before column 25, where the formula starts"
        )),
    }
}

/// The type whose cards are being read.
struct Definition {
    kind: usize,
    line: u32,
    formulas: Formulas,
}

struct Part<'a> {
    declarations: &'a mut Declarations,
    declared: FxHashMap<Name, Kind>,
    globals: FxHashMap<Name, (Kind, f64)>,
    /// The expressions of the current type, or of the GLOBALS section.
    graph: Graph,
    scope: FxHashMap<Name, Value>,
    definition: Option<Definition>,
}

impl Part<'_> {
    fn declare(&mut self, card: &Card) -> Result {
        let kind = match &card.code {
            b"R " => Kind::Real,
            b"I " => Kind::Integer,
            b"L " => Kind::Logical,
            // A function is judged where it is called.
            b"M " | b"F " => return Ok(()),
            _ => return Err(card.unknown_code()),
        };
        self.declared.insert(Name::fortran(card.field(2))?, kind);
        self.graph.spend(1)
    }

    fn begin_type(&mut self, number: usize, line: u32) -> Result {
        let kind = &self.declarations.types[number];
        if kind.variables.is_empty() {
            return Err(error!(File, "type {} has no variables", kind.name));
        }
        let internals = match &kind.internals[..] {
            [] => &kind.variables,
            internals => internals,
        };
        for (slot, &name) in kind.parameters.iter().enumerate() {
            let id = self.graph.add(Node::Parameter(slot));
            self.scope.insert(name, Value::real(id));
        }
        for (slot, &name) in internals.iter().enumerate() {
            let id = self.graph.add(Node::Variable(slot));
            self.scope.insert(name, Value::real(id));
        }
        self.definition = Some(Definition {
            kind: number,
            line,
            formulas: Formulas::new(kind.variables.len(), kind.internals.len()),
        });
        Ok(())
    }

    /// Keeps what the cards since the last T card or indicator have defined.
    fn end_scope(&mut self) -> Result {
        let Some(definition) = self.definition.take() else {
            for (name, value) in std::mem::take(&mut self.scope) {
                let constant = self.graph.as_constant(value.id);
                self.globals
                    .extend(constant.map(|constant| (name, (value.kind, constant))));
            }
            return Ok(());
        };
        self.scope = FxHashMap::default();
        let graph = std::mem::replace(&mut self.graph, Graph::new(0));
        let function = definition.formulas.complete(graph).at(definition.line)?;
        self.graph = Graph::new(function.graph.budget());
        self.declarations.types[definition.kind].function = Some(function);
        Ok(())
    }

    fn definition(&mut self) -> Result<(&Type, &mut Formulas)> {
        match &mut self.definition {
            Some(definition) => Ok((
                &self.declarations.types[definition.kind],
                &mut definition.formulas,
            )),
            None => Err(error!(File, "a T card must come before this card")),
        }
    }

    /// Takes an R card, which gives coefficients of an internal variable.
    fn extend_range(&mut self, card: &Card) -> Result {
        let (kind, formulas) = self.definition()?;
        if kind.internals.is_empty() {
            return Err(error!(File, "type {} has no internal variables", kind.name));
        }
        let internal = kind.slot(Role::Internal, Name::fortran(card.field(2))?)?;
        for field in [3, 5] {
            if !card.field(field).is_empty() {
                let variable = kind.slot(Role::Variable, Name::fortran(card.field(field))?)?;
                formulas.range[internal].push((variable, number::real(card.field(field + 1))?));
            }
        }
        Ok(())
    }

    fn take_formula(&mut self, card: &Card, formula: &str) -> Result {
        let (letter, of_groups) = (card.code[0], self.declarations.of_groups);
        check_formula_column(card)?;
        let (scope, globals) = (&self.scope, &self.globals);
        let value = parse(formula, &mut self.graph, &|graph, name| {
            look_up(scope, globals, graph, Name::new(name)?)
        })?;
        if matches!(letter, b'A' | b'I' | b'E') {
            return self.assign(card, value);
        }
        let id = value.converted(Kind::Real, &mut self.graph)?.id;
        let (kind, formulas) = self.definition()?;
        let slot = |field| match of_groups {
            true => Ok(0),
            false => kind.slot(Role::Internal, Name::fortran(card.field(field))?),
        };
        match letter {
            b'F' => formulas.value = Some(id),
            b'G' => formulas.set_first(slot(2)?, id),
            _ => formulas.set_second(slot(2)?, slot(3)?, id),
        }
        Ok(())
    }

    /// Takes an A card, or an I or E card, which assigns if a logical is true or false.
    fn assign(&mut self, card: &Card, value: Value) -> Result {
        let letter = card.code[0];
        let target = Name::fortran(card.field(if letter == b'A' { 2 } else { 3 }))?;
        let kind = self.declared.get(&target).copied().unwrap_or(Kind::Real);
        let mut value = value.converted(kind, &mut self.graph)?;
        if letter != b'A' {
            let mut current = |name| look_up(&self.scope, &self.globals, &mut self.graph, name);
            let condition = current(Name::fortran(card.field(2))?)?;
            let kept = current(target).map_or(Graph::ZERO, |kept| kept.id);
            let condition = condition.converted(Kind::Logical, &mut self.graph)?.id;
            value.id = self.graph.add(match letter {
                b'I' => Node::Select(condition, value.id, kept),
                _ => Node::Select(condition, kept, value.id),
            });
        }
        self.scope.insert(target, value);
        Ok(())
    }
}

fn look_up(
    scope: &FxHashMap<Name, Value>,
    globals: &FxHashMap<Name, (Kind, f64)>,
    graph: &mut Graph,
    name: Name,
) -> Result<Value> {
    let global = || {
        let &(kind, constant) = globals.get(&name)?;
        let id = graph.constant(constant);
        Some(Value { id, kind })
    };
    let value = scope.get(&name).copied().or_else(global);
    value.ok_or_else(|| error!(File, "{name} is used before it has a value"))
}
