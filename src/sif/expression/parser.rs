//! Fortran 77 expressions, with its precedence and its integer arithmetic.
//!
//! Every real is held in double precision, whichever way its literals are written.

use super::graph::{Graph, Id};
use super::intrinsic;
use super::operation::{Binary, Unary};
use super::value::{Kind, Value};
use crate::error::{Error, error};
use crate::sif::Result;
use crate::sif::limits::MAX_DEPTH;

/// Gives the value of a name, which is in upper case.
type Scope<'a> = &'a dyn Fn(&mut Graph, &str) -> Result<Value>;

pub(in crate::sif) fn parse(formula: &str, graph: &mut Graph, scope: Scope) -> Result<Value> {
    // Blanks mean nothing in Fortran, even inside a name or a number.
    let mut text = formula.to_ascii_uppercase();
    text.retain(|character| !character.is_ascii_whitespace());
    let mut parser = Parser {
        rest: &text,
        graph,
        scope,
        depth: 0,
    };
    let value = parser.expression(0)?;
    if !parser.rest.is_empty() {
        return Err(parser.expected("an operator"));
    }
    Ok(value)
}

#[derive(Clone, Copy)]
enum Operator {
    Arithmetic(Binary),
    Comparison(Binary),
    /// A comparison with its operands exchanged.
    Reversed(Binary),
    Unequal,
    Logical(Binary),
    Inequivalent,
}

const NOT: u8 = 4;
const SUM: u8 = 6;
const POWER: u8 = 8;

/// Each operator with its precedence. One that starts like another comes before it.
const OPERATORS: &[(&str, u8, Operator)] = &[
    ("**", POWER, Operator::Arithmetic(Binary::Power)),
    ("/=", 5, Operator::Unequal),
    ("*", 7, Operator::Arithmetic(Binary::Multiply)),
    ("/", 7, Operator::Arithmetic(Binary::Divide)),
    ("+", SUM, Operator::Arithmetic(Binary::Add)),
    ("-", SUM, Operator::Arithmetic(Binary::Subtract)),
    (".LT.", 5, Operator::Comparison(Binary::Less)),
    (".LE.", 5, Operator::Comparison(Binary::LessOrEqual)),
    (".EQ.", 5, Operator::Comparison(Binary::Equal)),
    (".GT.", 5, Operator::Reversed(Binary::Less)),
    (".GE.", 5, Operator::Reversed(Binary::LessOrEqual)),
    (".NE.", 5, Operator::Unequal),
    ("<=", 5, Operator::Comparison(Binary::LessOrEqual)),
    ("<", 5, Operator::Comparison(Binary::Less)),
    ("==", 5, Operator::Comparison(Binary::Equal)),
    (">=", 5, Operator::Reversed(Binary::LessOrEqual)),
    (">", 5, Operator::Reversed(Binary::Less)),
    (".AND.", 3, Operator::Logical(Binary::Min)),
    (".OR.", 2, Operator::Logical(Binary::Max)),
    (".EQV.", 1, Operator::Logical(Binary::Equal)),
    (".NEQV.", 1, Operator::Inequivalent),
];

struct Parser<'a> {
    rest: &'a str,
    graph: &'a mut Graph,
    scope: Scope<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// An expression whose operators all have at least the precedence `least`.
    fn expression(&mut self, least: u8) -> Result<Value> {
        if self.depth == MAX_DEPTH {
            return Err(error!(
                File,
                "the expression is nested more than {MAX_DEPTH} deep"
            ));
        }
        self.depth += 1;
        self.graph.spend(1)?;
        let mut left = self.operand(least)?;
        while let Some(&(symbol, precedence, operator)) = self.operator()
            && precedence >= least
        {
            self.take(symbol.len());
            // Only powers group from the right.
            let right = self.expression(precedence + u8::from(precedence != POWER))?;
            left = self.combine(operator, left, right)?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operator(&self) -> Option<&'static (&'static str, u8, Operator)> {
        OPERATORS
            .iter()
            .find(|entry| self.rest.starts_with(entry.0))
    }

    fn operand(&mut self, least: u8) -> Result<Value> {
        if self.rest.starts_with(['+', '-']) {
            let sign = if self.take(1) == "-" { -1.0 } else { 1.0 };
            // A leading sign covers a whole term. After * or **, as compilers allow, it covers less.
            let value = self.expression(least.max(SUM + 1))?;
            let kind = Value::common_kind(&[value], self.graph)?;
            let id = self.graph.scale(value.id, sign);
            return Ok(Value { id, kind });
        }
        if self.accept(".NOT.") {
            let value = self.expression(NOT)?.converted(Kind::Logical, self.graph)?;
            return Ok(self.not(value.id));
        }
        for (word, id) in [(".TRUE.", Graph::ONE), (".FALSE.", Graph::ZERO)] {
            if self.accept(word) {
                return Ok(logical(id));
            }
        }
        if self.accept("(") {
            let value = self.expression(0)?;
            return self.close().map(|()| value);
        }
        match self.rest.as_bytes() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'A'..=b'Z', ..] => self.name_or_call(),
            _ => Err(self.expected("a value")),
        }
    }

    fn number(&mut self) -> Result<Value> {
        let start = self.rest;
        let whole = self.take_while(|c| c.is_ascii_digit());
        // The point in 1.EQ.2 belongs to the operator.
        if self.operator().is_none() && self.accept(".") {
            self.take_while(|c| c.is_ascii_digit());
        }
        if self.accept("E") || self.accept("D") {
            let _signed = self.accept("+") || self.accept("-");
            self.take_while(|c| c.is_ascii_digit());
        }
        let text = &start[..start.len() - self.rest.len()];
        let value = text.replace('D', "E").parse();
        let value = value.map_err(|_| error!(File, "{text:.24} is not a number"))?;
        let kind = if text == whole {
            Kind::Integer
        } else {
            Kind::Real
        };
        let id = self.graph.constant(value);
        Ok(Value { id, kind })
    }

    fn name_or_call(&mut self) -> Result<Value> {
        let name = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
        if !self.accept("(") {
            return (self.scope)(self.graph, name);
        }
        let intrinsic = intrinsic::find(name)?;
        let mut arguments = vec![self.expression(0)?];
        while self.accept(",") {
            arguments.push(self.expression(0)?);
        }
        self.close()?;
        intrinsic.call(name, &arguments, self.graph)
    }

    fn combine(&mut self, operator: Operator, a: Value, b: Value) -> Result<Value> {
        let graph = &mut *self.graph;
        let kind = match operator {
            Operator::Logical(_) | Operator::Inequivalent => {
                a.converted(Kind::Logical, graph)?;
                b.converted(Kind::Logical, graph)?.kind
            }
            _ => Value::common_kind(&[a, b], graph)?,
        };
        Ok(match operator {
            Operator::Arithmetic(operation) => {
                let mut id = graph.binary(operation, a.id, b.id);
                if kind == Kind::Integer && matches!(operation, Binary::Divide | Binary::Power) {
                    id = graph.unary(Unary::Truncate, id);
                }
                Value { id, kind }
            }
            Operator::Comparison(operation) | Operator::Logical(operation) => {
                logical(graph.binary(operation, a.id, b.id))
            }
            Operator::Reversed(operation) => logical(graph.binary(operation, b.id, a.id)),
            Operator::Unequal | Operator::Inequivalent => {
                let equal = graph.binary(Binary::Equal, a.id, b.id);
                self.not(equal)
            }
        })
    }

    fn not(&mut self, id: Id) -> Value {
        logical(self.graph.affine(id, -1.0, 1.0))
    }

    fn close(&mut self) -> Result {
        if self.accept(")") {
            return Ok(());
        }
        Err(self.expected("a closing bracket"))
    }

    fn accept(&mut self, symbol: &str) -> bool {
        let rest = self.rest.strip_prefix(symbol);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn expected(&self, what: &str) -> Error {
        match self.rest {
            "" => error!(File, "the expression ends where {what} is expected"),
            rest => error!(
                File,
                "the expression has {rest:.16} where {what} is expected"
            ),
        }
    }
}

fn logical(id: Id) -> Value {
    let kind = Kind::Logical;
    Value { id, kind }
}
