//! What the caller's arrays hold between calls. Programs store them, so this is a stored format:
//! docs/fortran.md describes it, and any change needs a new [`VERSION`] that still reads the old.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use super::call::Call;
use crate::error::{Error, error};
use crate::linalg::{kernel, memory};
use crate::problem::SecantPair;

pub(super) const INTEGERS: usize = 44;
pub(super) const REALS: usize = 29;

/// "TRST" in ASCII. Every integer fits in 32 bits.
const MARK: i64 = 0x5452_5354;
const VERSION: i64 = 1;
/// The largest `quasi_newton_memory`.
const MOST_PAIRS: usize = 200;

/// The entries of isave, counting from 1. Those from 30 on are L-BFGS-B's.
#[derive(Clone, Copy)]
pub(super) enum Integer {
    Mark = 1,
    Version = 2,
    N = 3,
    M = 4,
    TicketHigh = 5,
    TicketLow = 6,
    /// The evaluations up to the iterate, or 0 if there is none yet.
    EvaluationsAtIterate = 7,
    /// How often the solve has resumed from the iterate.
    Resumptions = 8,
    Iteration = 30,
    Evaluations = 34,
    RecentEvaluations = 36,
    Free = 38,
    Active = 39,
}

/// The entries of dsave, counting from 1. Those up to 13 are L-BFGS-B's.
#[derive(Clone, Copy)]
pub(super) enum Real {
    PreviousF = 2,
    Tolerance = 3,
    StepNorm = 4,
    Precision = 5,
    ProjectedGradient = 13,
    F = 17,
    /// For the first step of a resumed solve, or 0 to leave it to the solver.
    Radius = 18,
}

/// Drawn at random on each return, so that it names one state of one solve.
pub(super) type Ticket = [i64; 2];

pub(super) struct Checkpoint<'a> {
    pub n: usize,
    pub m: usize,
    pub wa: &'a mut [f64],
    pub isave: &'a mut [i64],
    pub dsave: &'a mut [f64],
}

/// The part of wa in use, which is less than either L-BFGS-B 2 or 3 asks for.
pub(super) fn workspace_length(n: usize, m: usize) -> Result<usize, Error> {
    let (n, m) = (n as u128, m as u128);
    let bytes = isize::try_from(8 * ((2 * m + 4) * n + 11 * m * m));
    (bytes.map(|bytes| bytes as usize / 8)).map_err(|_| error!(Argument, "N AND M ARE TOO LARGE"))
}

impl Checkpoint<'_> {
    pub fn integer(&mut self, which: Integer) -> &mut i64 {
        &mut self.isave[which as usize - 1]
    }

    pub fn real(&mut self, which: Real) -> &mut f64 {
        &mut self.dsave[which as usize - 1]
    }

    pub fn begin(&mut self, factr: f64) {
        self.isave.fill(0);
        self.dsave.fill(0.0);
        *self.integer(Integer::Mark) = MARK;
        *self.integer(Integer::Version) = VERSION;
        *self.integer(Integer::N) = self.n as i64;
        *self.integer(Integer::M) = self.m as i64;
        *self.real(Real::Tolerance) = factr * f64::EPSILON;
        *self.real(Real::Precision) = f64::EPSILON;
    }

    pub fn end(&mut self) {
        *self.integer(Integer::Mark) = 0;
    }

    /// The ticket of the solve that isave belongs to.
    pub fn ticket(&mut self) -> Result<Ticket, Error> {
        let sizes = [Integer::N, Integer::M].map(|which| *self.integer(which));
        let fault = if *self.integer(Integer::Mark) != MARK {
            "NO SOLVE IS UNDER WAY"
        } else if *self.integer(Integer::Version) != VERSION {
            "THE STATE IS FROM A LATER VERSION OF TRESTLE"
        } else if sizes != [self.n as i64, self.m as i64] {
            "THE STATE IS FOR ANOTHER N OR M"
        } else {
            return Ok([Integer::TicketHigh, Integer::TicketLow].map(|which| *self.integer(which)));
        };
        Err(error!(State, "{fault}"))
    }

    pub fn renew_ticket(&mut self) -> Ticket {
        // Forked processes share the hasher's keys.
        let bits = RandomState::new().hash_one(std::process::id());
        let ticket = [bits >> 33, bits & 0x7FFF_FFFF].map(|half| half as i64);
        *self.integer(Integer::TicketHigh) = ticket[0];
        *self.integer(Integer::TicketLow) = ticket[1];
        self.wa[2 * self.m * self.n] = ticket[0] as f64;
        ticket
    }

    pub fn check_workspace(&mut self) -> Result<(), Error> {
        if self.wa[2 * self.m * self.n] != *self.integer(Integer::TicketHigh) as f64 {
            return Err(error!(State, "WA AND ISAVE ARE NOT FROM THE SAME CALL"));
        }
        Ok(())
    }

    pub fn capacity(&self) -> usize {
        self.m.min(MOST_PAIRS)
    }

    /// Where the step and the change in the gradient of an iteration, counted from 0, are.
    fn pair_places(&self, iteration: usize) -> [Range<usize>; 2] {
        let slot = iteration % self.capacity();
        [slot, self.m + slot].map(|column| column * self.n..(column + 1) * self.n)
    }

    /// Where the iterate and its gradient are. L-BFGS-B's own drivers read the iterate there.
    fn iterate_places(&self) -> [Range<usize>; 2] {
        let end = self.wa.len();
        [end - self.n..end, end - 2 * self.n..end - self.n]
    }

    /// The last accepted x, with f and the gradient there.
    pub fn iterate(&mut self) -> Option<(&[f64], f64, &[f64])> {
        let ([x, g], f) = (self.iterate_places(), *self.real(Real::F));
        (*self.integer(Integer::EvaluationsAtIterate) > 0).then(|| (&self.wa[x], f, &self.wa[g]))
    }

    pub fn set_iterate(&mut self, call: &Call) {
        let [x, g] = self.iterate_places();
        self.wa[x].copy_from_slice(call.x);
        self.wa[g].copy_from_slice(call.g);
        *self.real(Real::F) = *call.f;
        *self.integer(Integer::EvaluationsAtIterate) = *self.integer(Integer::Evaluations);
    }

    /// Records the step to the call's point as an iteration.
    pub fn accept(&mut self, call: &Call) {
        let iteration = (*self.integer(Integer::Iteration)).max(0);
        let ([s, y], [x, g]) = (self.pair_places(iteration as usize), self.iterate_places());
        for i in 0..self.n {
            self.wa[s.start + i] = call.x[i] - self.wa[x.start + i];
            self.wa[y.start + i] = call.g[i] - self.wa[g.start + i];
        }
        let (length, free) = (kernel::norm(&self.wa[s]), call.count_free());
        let earlier = *self.integer(Integer::EvaluationsAtIterate);
        let recent = self.integer(Integer::Evaluations).saturating_sub(earlier);
        *self.integer(Integer::Iteration) = iteration.saturating_add(1);
        *self.integer(Integer::RecentEvaluations) = recent;
        *self.integer(Integer::Free) = free as i64;
        *self.integer(Integer::Active) = (self.n - free) as i64;
        *self.integer(Integer::Resumptions) = 0;
        *self.real(Real::PreviousF) = *self.real(Real::F);
        *self.real(Real::StepNorm) = length;
        *self.real(Real::ProjectedGradient) = call.projected_gradient();
        *self.real(Real::Radius) = self.real(Real::Radius).max(2.0 * length);
        self.set_iterate(call);
    }

    /// Those of the last iterations, oldest first.
    pub fn pairs(&mut self) -> Result<Vec<SecantPair>, Error> {
        let end = (*self.integer(Integer::Iteration)).max(0) as usize;
        let kept = end.saturating_sub(self.capacity())..end;
        memory::ensure(2 * kept.len() * self.n, 8, "the checkpoint")?;
        let copy = |iteration| {
            let [s, y] = (self.pair_places(iteration)).map(|place| self.wa[place].to_vec());
            SecantPair { s, y }
        };
        Ok(kept.map(copy).collect())
    }
}
