//! Do-loops: their cards are gathered until the outermost loop closes, and then carried out.

use super::assignment::Assignment;
use super::card::Card;
use super::line::AtLine;
use super::parameters::{Integer, Parameters};
use super::parsed::ParsedProblem;
use super::statement::Statement;
use super::survey::Survey;
use crate::error::error;
use crate::sif::Result;
use crate::sif::limits::{Limits, MAX_DEPTH};

/// How many cards pass between forecasts of the work that the running loops will take.
const FORECAST_INTERVAL: u64 = 1 << 20;

pub(super) enum Step {
    Assign(Assignment),
    Record(Statement),
    Repeat(Loop),
}

pub(super) struct Loop {
    pub line: u32,
    pub index: usize,
    first: Integer,
    last: Integer,
    increment: Integer,
    pub body: Vec<(u32, Step)>,
}

impl Loop {
    /// The first index, the increment and the number of passes.
    pub fn range(&self, parameters: &Parameters) -> Result<(i64, i64, u64)> {
        let first = parameters.integer(self.first)?;
        let last = parameters.integer(self.last)?;
        let increment = parameters.integer(self.increment)?;
        if increment == 0 {
            return Err(error!(File, "the increment of this loop is zero"));
        }
        let passes = (i128::from(last) - i128::from(first)) / i128::from(increment) + 1;
        let empty = last != first && (last < first) == (increment > 0);
        let passes = if empty { 0 } else { passes };
        Ok((first, increment, passes.try_into().unwrap_or(u64::MAX)))
    }
}

/// What is done with the steps.
pub(super) enum Purpose<'s> {
    /// With the survey of the file, until that has been made.
    Build(Option<&'s dyn Fn() -> Result>),
    Survey(Survey),
}

/// How far a running loop has come.
struct Progress {
    cards_before: u64,
    variables_before: usize,
    /// The pass under way, counted from one.
    pass: u64,
    passes: u64,
}

pub(super) struct Interpreter<'s> {
    purpose: Purpose<'s>,
    pub parameters: Parameters,
    pub parsed: ParsedProblem,
    open: Vec<Loop>,
    running: Vec<Progress>,
    cards: u64,
    next_forecast: u64,
    limits: Limits,
}

impl<'s> Interpreter<'s> {
    pub fn new(parsed: ParsedProblem, limits: Limits, purpose: Purpose<'s>) -> Self {
        Self {
            purpose,
            parameters: Parameters::new(limits),
            parsed,
            open: Vec::new(),
            running: Vec::new(),
            cards: 0,
            next_forecast: FORECAST_INTERVAL.min(limits.cards),
            limits,
        }
    }

    /// Takes a DO card.
    pub fn open_loop(&mut self, card: &Card) -> Result {
        if self.open.len() == MAX_DEPTH {
            return Err(error!(File, "loops are nested more than {MAX_DEPTH} deep"));
        }
        self.open.push(Loop {
            line: card.line,
            index: self.parameters.integer_slot(card.field(2))?,
            first: self.parameters.integer_operand(card.field(3))?,
            last: self.parameters.integer_operand(card.field(5))?,
            increment: Integer::Literal(1),
            body: Vec::new(),
        });
        Ok(())
    }

    /// Takes a DI card.
    pub fn set_increment(&mut self, card: &Card) -> Result {
        let index = self.parameters.integer_slot(card.field(2))?;
        let Some(open) = self.open.iter_mut().rfind(|open| open.index == index) else {
            return Err(error!(
                File,
                "DI names {}, which no open loop has for its index",
                card.field(2)
            ));
        };
        open.increment = self.parameters.integer_operand(card.field(3))?;
        Ok(())
    }

    /// Closes up to `count` loops, from the innermost.
    pub fn close_loops(&mut self, count: usize) -> Result {
        for _ in 0..count {
            let Some(closed) = self.open.pop() else { break };
            self.submit(closed.line, Step::Repeat(closed))?;
        }
        Ok(())
    }

    pub fn check_closed(&self) -> Result {
        match self.open.last() {
            Some(open) => Err(error!(File, "this loop has no OD or ND card")).at(open.line),
            None => Ok(()),
        }
    }

    /// Carries out a step, or keeps it for the loop that is open.
    pub fn submit(&mut self, line: u32, step: Step) -> Result {
        match (self.open.last_mut(), &mut self.purpose) {
            (Some(open), _) => self.limits.push(&mut open.body, (line, step)).at(line),
            (None, Purpose::Build(_)) => self.perform(line, &step),
            (None, Purpose::Survey(survey)) => {
                survey.take(&mut self.parameters, self.limits, &step)
            }
        }
    }

    #[inline]
    fn perform(&mut self, line: u32, step: &Step) -> Result {
        match step {
            Step::Assign(assignment) => self.parameters.assign(assignment).at(line),
            Step::Record(statement) => statement
                .record(line, &self.parameters, &mut self.parsed)
                .at(line),
            Step::Repeat(inner) => self.repeat(inner),
        }
    }

    fn repeat(&mut self, this: &Loop) -> Result {
        let (mut index, increment, passes) = this.range(&self.parameters).at(this.line)?;
        let cards = passes as f64 * (this.body.len() + 1) as f64;
        self.limits.foresee_cards(cards).at(this.line)?;
        let depth = self.running.len();
        self.running.push(Progress {
            cards_before: self.cards,
            variables_before: self.parsed.n,
            pass: 0,
            passes,
        });
        for pass in 1..=passes {
            self.running[depth].pass = pass;
            self.cards += this.body.len() as u64 + 1;
            if self.cards > self.next_forecast {
                self.survey_once()?;
                self.forecast().at(this.line)?;
            }
            self.parameters.set_integer(this.index, index);
            for (line, step) in &this.body {
                self.perform(*line, step)?;
            }
            index = index.wrapping_add(increment);
        }
        self.running.pop();
        Ok(())
    }

    #[cold]
    fn survey_once(&mut self) -> Result {
        match &mut self.purpose {
            Purpose::Build(survey) => survey.take().map_or(Ok(()), |survey| survey()),
            Purpose::Survey(_) => Ok(()),
        }
    }

    /// Refuses a nest of loops as soon as its pace shows that it will pass a limit. That catches
    /// what the survey cannot know.
    #[cold]
    fn forecast(&mut self) -> Result {
        self.limits.foresee_cards(self.cards as f64)?;
        self.next_forecast = (self.cards + FORECAST_INTERVAL).min(self.limits.cards);
        for progress in &self.running {
            let cards = self.cards - progress.cards_before;
            if cards < FORECAST_INTERVAL {
                continue;
            }
            // Halved, since a triangular nest may begin with its longest rows.
            let growth = 0.5 * progress.passes as f64 / progress.pass as f64;
            self.limits.foresee_cards(growth * cards as f64)?;
            let variables = self.parsed.n - progress.variables_before;
            (self.limits).foresee_names(growth * variables as f64, "variable")?;
        }
        Ok(())
    }
}
