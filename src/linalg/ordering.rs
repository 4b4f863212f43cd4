//! Fill-reducing orderings.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::Pattern;
use crate::error::{Error, error};

/// Scratch memory for one of faer's routines.
pub(crate) fn scratch(request: StackReq) -> Result<MemBuffer, Error> {
    MemBuffer::try_new(request).map_err(|_| out_of_memory())
}

pub(crate) fn out_of_memory() -> Error {
    error!(
        Memory,
        "the factorisation needs more memory than is available"
    )
}

/// Approximate minimum degree. Entry k is the variable to eliminate at step k.
pub(crate) fn minimum_degree(pattern: &Pattern) -> Result<Vec<u32>, Error> {
    let n = pattern.n();
    if pattern.len() == n * (n + 1) / 2 {
        return Ok((0..n as u32).collect());
    }
    let (starts, rows) = pattern.columns();
    let starts: Vec<u32> = starts.iter().map(|&start| start as u32).collect();
    let graph = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, rows);
    let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
    let mut memory = scratch(amd::order_scratch::<u32>(n, rows.len()))?;
    amd::order(
        &mut order,
        &mut inverse,
        graph,
        amd::Control::default(),
        MemStack::new(&mut memory),
    )
    .map_err(|_| out_of_memory())?;
    Ok(order)
}

/// The step at which each variable is eliminated.
pub(crate) fn invert(order: &[u32]) -> Vec<u32> {
    let mut steps = vec![0; order.len()];
    for (step, &variable) in order.iter().enumerate() {
        steps[variable as usize] = step as u32;
    }
    steps
}
