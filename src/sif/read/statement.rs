//! The additions that data cards make to a problem. A card is compiled to these once, however often
//! its loop runs.

use super::bounds::Bound;
use super::constraints::GroupKind;
use super::name::Name;
use super::parameters::{Parameters, Real, Template};
use super::parsed::{ParsedProblem, Unknown};
use crate::sif::Result;

/// One addition to the problem. Where a name is optional, none stands for `'DEFAULT'`.
pub(super) enum Statement {
    Variable(Template),
    Group(Template, GroupKind),
    /// A group, a variable, and its coefficient there.
    Linear(Template, Template, Real),
    /// A group, and another whose linear part it takes on, times a factor.
    Combination(Template, Template, Real),
    Scale(Template, Real),
    Constant(Option<Template>, Real),
    Range(Option<Template>, Real),
    Bound(Option<Template>, Bound, Real),
    Start(Option<Template>, Unknown, Real),
    Quadratic(Template, Template, Real),
    ElementType(Option<Template>, usize),
    /// An element, one of its type's variables, and the problem's variable that it stands for.
    ElementVariable(Template, Name, Template),
    ElementParameter(Template, Name, Real),
    GroupType(Option<Template>, usize),
    /// A group, an element, and its weight there.
    GroupElement(Template, Template, Real),
    GroupParameter(Template, Name, Real),
}

impl Statement {
    pub fn record(&self, line: u32, parameters: &Parameters, parsed: &mut ParsedProblem) -> Result {
        let name = |template| parameters.expand(template);
        let optional = |template: &Option<Template>| {
            let template = template.as_ref();
            template.map(|name| parameters.expand(name)).transpose()
        };
        let real = |operand| parameters.real(operand);
        match self {
            Self::Variable(variable) => parsed.declare_variable(name(variable)?).map(drop),
            Self::Group(group, kind) => parsed.declare_group(name(group)?, *kind, line),
            Self::Linear(group, variable, value) => {
                parsed.add_linear(name(group)?, name(variable)?, real(value)?)
            }
            Self::Combination(group, source, factor) => {
                parsed.add_combination(name(group)?, name(source)?, real(factor)?)
            }
            Self::Scale(group, value) => parsed.set_scale(name(group)?, real(value)?),
            Self::Constant(group, value) => parsed.set_constant(optional(group)?, real(value)?),
            Self::Range(group, value) => parsed.set_range(optional(group)?, real(value)?),
            Self::Bound(variable, bound, value) => {
                parsed.set_bound(optional(variable)?, *bound, real(value)?)
            }
            Self::Start(name, unknown, value) => {
                parsed.set_start(optional(name)?, *unknown, real(value)?)
            }
            Self::Quadratic(first, second, value) => {
                parsed.add_quadratic(name(first)?, name(second)?, real(value)?)
            }
            Self::ElementType(element, kind) => {
                let element = optional(element)?.map(|name| parsed.elements.declare(name, line));
                parsed.elements.set_type(element.transpose()?, *kind)
            }
            Self::ElementVariable(element, slot, variable) => {
                let element = parsed.elements.declare(name(element)?, line)?;
                let variable = parsed.declare_variable(name(variable)?)?;
                parsed.elements.set_argument(element, *slot, variable)
            }
            Self::ElementParameter(element, slot, value) => {
                let element = parsed.elements.declare(name(element)?, line)?;
                parsed.elements.set_parameter(element, *slot, real(value)?)
            }
            Self::GroupType(group, kind) => {
                let group = optional(group)?.map(|name| parsed.groups.find(name));
                parsed.groups.set_type(group.transpose()?, *kind)
            }
            Self::GroupElement(group, element, weight) => {
                parsed.add_element(name(group)?, name(element)?, real(weight)?)
            }
            Self::GroupParameter(group, slot, value) => {
                let group = parsed.groups.find(name(group)?)?;
                parsed.groups.set_parameter(group, *slot, real(value)?)
            }
        }
    }
}
