//! The numeric intrinsic functions of Fortran 77, under their generic and specific names.

use super::graph::Graph;
use super::operation::{Binary, Unary};
use super::value::{Kind, Value};
use crate::error::error;
use crate::sif::Result;

#[derive(Clone, Copy)]
enum Form {
    Conversion,
    One(Unary),
    Two(Binary),
    Many(Binary),
    /// max(a - b, 0)
    Excess,
}

#[derive(Clone, Copy)]
pub(super) struct Intrinsic {
    form: Form,
    /// The kind of the result, unless it is that of the arguments.
    kind: Option<Kind>,
}

pub(super) fn find(name: &str) -> Result<Intrinsic> {
    use Form::*;
    let (real, integer, same) = (Some(Kind::Real), Some(Kind::Integer), None);
    let (form, kind) = match name {
        "REAL" | "DBLE" | "FLOAT" | "DFLOAT" | "SNGL" => (Conversion, real),
        "INT" | "IFIX" | "IDINT" => (Conversion, integer),
        "AINT" | "DINT" => (One(Unary::Truncate), real),
        "ANINT" | "DNINT" => (One(Unary::Round), real),
        "NINT" | "IDNINT" => (One(Unary::Round), integer),
        "ABS" | "DABS" | "IABS" => (One(Unary::Abs), same),
        "SQRT" | "DSQRT" => (One(Unary::Sqrt), real),
        "EXP" | "DEXP" => (One(Unary::Exp), real),
        "LOG" | "ALOG" | "DLOG" => (One(Unary::Log), real),
        "LOG10" | "ALOG10" | "DLOG10" => (One(Unary::Log10), real),
        "SIN" | "DSIN" => (One(Unary::Sin), real),
        "COS" | "DCOS" => (One(Unary::Cos), real),
        "TAN" | "DTAN" => (One(Unary::Tan), real),
        "ASIN" | "DASIN" => (One(Unary::Asin), real),
        "ACOS" | "DACOS" => (One(Unary::Acos), real),
        "ATAN" | "DATAN" => (One(Unary::Atan), real),
        "SINH" | "DSINH" => (One(Unary::Sinh), real),
        "COSH" | "DCOSH" => (One(Unary::Cosh), real),
        "TANH" | "DTANH" => (One(Unary::Tanh), real),
        "ATAN2" | "DATAN2" => (Two(Binary::Atan2), real),
        "DPROD" => (Two(Binary::Multiply), real),
        "MOD" | "AMOD" | "DMOD" => (Two(Binary::Remainder), same),
        "SIGN" | "DSIGN" | "ISIGN" => (Two(Binary::Sign), same),
        "DIM" | "DDIM" | "IDIM" => (Excess, same),
        "MAX" | "MAX0" | "AMAX1" | "DMAX1" => (Many(Binary::Max), same),
        "MIN" | "MIN0" | "AMIN1" | "DMIN1" => (Many(Binary::Min), same),
        "AMAX0" => (Many(Binary::Max), real),
        "AMIN0" => (Many(Binary::Min), real),
        "MAX1" => (Many(Binary::Max), integer),
        "MIN1" => (Many(Binary::Min), integer),
        _ => {
            return Err(error!(
                File,
                "{name:.24} is not an intrinsic function, and external Fortran functions are not supported"
            ));
        }
    };
    Ok(Intrinsic { form, kind })
}

impl Intrinsic {
    pub fn call(self, name: &str, arguments: &[Value], graph: &mut Graph) -> Result<Value> {
        let common = Value::common_kind(arguments, graph)?;
        let id = match (self.form, arguments) {
            (Form::Conversion, [a]) => a.id,
            (Form::One(operation), [a]) => graph.unary(operation, a.id),
            (Form::Two(operation), [a, b]) => graph.binary(operation, a.id, b.id),
            (Form::Many(operation), [a, rest @ ..]) if !rest.is_empty() => rest
                .iter()
                .fold(a.id, |a, b| graph.binary(operation, a, b.id)),
            (Form::Excess, [a, b]) => {
                let difference = graph.binary(Binary::Subtract, a.id, b.id);
                graph.binary(Binary::Max, difference, Graph::ZERO)
            }
            (form, _) => {
                let wanted = match form {
                    Form::Conversion | Form::One(_) => "one argument",
                    Form::Two(_) | Form::Excess => "two arguments",
                    Form::Many(_) => "two or more arguments",
                };
                return Err(error!(
                    File,
                    "{name} takes {wanted}, not {}",
                    arguments.len()
                ));
            }
        };
        Value { id, kind: common }.converted(self.kind.unwrap_or(common), graph)
    }
}
