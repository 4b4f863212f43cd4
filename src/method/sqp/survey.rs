//! A first look along each axis, for the curvature of each function and the size of each variable.

use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::constraints::{Program, Site};

/// With supplied derivatives, more variables than this are not worth a call each.
const MAX_VARIABLES: usize = 30;
/// The step, as a share of the variable's size.
const STEP: f64 = 1e-2;
/// A size that proves wrong is changed by this factor, at most so many times.
const RESIZING: f64 = 1e3;
const MAX_RESIZINGS: usize = 4;
/// A function feels a step that changes it by this many times its noise,
const FELT: f64 = 1e6;
/// and shows its curvature if that accounts for this many times the error in the change.
const VISIBLE: f64 = 10.0;
/// A step is too long if the curvature accounts for this many times the function's other terms.
const TOO_CURVED: f64 = 10.0;

/// The second derivatives along one axis. Those that do not show are zero.
#[derive(Clone, Default)]
pub(super) struct Curvatures {
    pub f: f64,
    pub c: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Fitting,
    TooShort,
    TooLong,
}

/// May change the variables' typical sizes, and then linearises the site again.
pub(super) fn survey(program: &mut Program, site: &mut Site) -> Fallible<Vec<Curvatures>> {
    let (n, bounds) = (program.n(), program.context.bounds);
    let mut found = vec![Curvatures::default(); n];
    if n > MAX_VARIABLES && !program.is_differenced() {
        return Ok(found);
    }
    let mut sample = Site::at(site.x.clone(), program.m());
    let mut resized = Vec::new();
    for j in (0..n).filter(|&j| !bounds.is_fixed(j)) {
        let first = program.sizes.typical[j];
        found[j] = fit_size(program, site, j, &mut sample)?;
        if program.sizes.typical[j] != first {
            resized.push(j);
        }
    }
    if !resized.is_empty() && program.is_differenced() {
        sample.copy_values_from(site);
        if program.linearise(&mut sample)? {
            sample.y.copy_from_slice(&site.y);
            std::mem::swap(site, &mut sample);
        }
        for j in resized {
            found[j] = look(program, site, j, &mut sample)?.0;
        }
    }
    Ok(found)
}

/// Changes the typical size of variable `j` until a step fits it, and returns what that step shows.
fn fit_size(
    program: &mut Program,
    site: &Site,
    j: usize,
    sample: &mut Site,
) -> Fallible<Curvatures> {
    let (first, is_at_zero) = (program.sizes.typical[j], site.x[j] == 0.0);
    let (mut found, fault) = look(program, site, j, sample)?;
    // Only a variable at or near zero has a size that is a guess.
    if fault == Verdict::Fitting || program.sizes.are_given || site.x[j].abs() > first {
        return Ok(found);
    }
    let mut verdict = fault;
    for _ in 0..MAX_RESIZINGS {
        program.sizes.typical[j] *= match verdict {
            _ if verdict != fault => break,
            Verdict::TooShort if is_at_zero || program.sizes.typical[j] < 1.0 => RESIZING,
            Verdict::TooLong if is_at_zero => 1.0 / RESIZING,
            _ => break,
        };
        (found, verdict) = look(program, site, j, sample)?;
    }
    match (fault, verdict) {
        (Verdict::TooShort, Verdict::TooShort) => program.sizes.typical[j] = first.max(1.0),
        // A step that is only just felt is still far below the variable's size.
        (Verdict::TooShort, Verdict::Fitting) if is_at_zero => {
            program.sizes.typical[j] *= RESIZING;
            match look(program, site, j, sample)? {
                (wider, Verdict::Fitting) => found = wider,
                _ => program.sizes.typical[j] /= RESIZING,
            }
        }
        _ => {}
    }
    Ok(found)
}

fn look(
    program: &mut Program,
    site: &Site,
    j: usize,
    sample: &mut Site,
) -> Fallible<(Curvatures, Verdict)> {
    let (x, is_differenced) = (site.x[j], program.is_differenced());
    let wanted = STEP * program.sizes.for_steps(j, x);
    let room = program
        .polytope
        .room(program.context.bounds, &site.x, |_| 0.0)?;
    sample.x.copy_from_slice(&site.x);
    sample.x[j] = room.probe(j, x, wanted.copysign(x));
    let h = sample.x[j] - x;
    if h.abs() < 1e-3 * wanted {
        return Ok((Curvatures::default(), Verdict::Fitting));
    } else if !program.probe(sample)? {
        return Ok((Curvatures::default(), Verdict::TooLong));
    }
    let mut step = vec![0.0; site.x.len()];
    step[j] = h;
    let mut linear = vec![0.0; site.c.len()];
    site.jacobian.multiply(&step, &mut linear);
    // A differenced slope has the error of a far shorter step.
    let magnification = if is_differenced {
        1.0 + h.abs() / program.difference_length(j, x)
    } else {
        1.0
    };
    let (mut is_felt, mut is_too_long) = (h.abs() < wanted * 0.5, false);
    let mut curvature = |value: f64, change: f64, linear: f64, noise: f64| {
        let bend = change - linear;
        let noise = noise.max(f64::EPSILON * change.abs());
        is_felt |= change.abs() > FELT * noise;
        is_too_long |= value != 0.0 && bend.abs() > TOO_CURVED * (value.abs() + linear.abs());
        if bend.abs() > VISIBLE * magnification * noise {
            2.0 * bend / (h * h)
        } else {
            0.0
        }
    };
    let f = curvature(
        site.f,
        sample.f - site.f,
        kernel::dot(&site.g, &step),
        program.noise_in_f(site),
    );
    let of_row = |i: usize| {
        // A constraint that is 0 here has the size of its sides.
        let sides = [program.sides.lower[i], program.sides.upper[i]].map(f64::abs);
        let side = Some(sides[0].min(sides[1]))
            .filter(|side| side.is_finite())
            .unwrap_or(0.0);
        let noise = program
            .noise_in_constraint(site, i)
            .max(f64::EPSILON * side);
        curvature(
            site.c[i].abs().max(side),
            sample.c[i] - site.c[i],
            linear[i],
            noise,
        )
    };
    let c = (0..program.first_linear()).map(of_row).collect();
    is_felt |= linear[program.first_linear()..]
        .iter()
        .any(|&change| change != 0.0);
    let verdict = match (is_too_long, is_felt) {
        (true, _) => Verdict::TooLong,
        (false, false) => Verdict::TooShort,
        (false, true) => Verdict::Fitting,
    };
    Ok((Curvatures { f, c }, verdict))
}
