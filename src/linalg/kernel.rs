//! Serial vector kernels. Their order of operations is fixed, so that every instruction set
//! gives the same bits. Reductions over the variables go through [`Space`](super::Space).

const LANES: usize = 16;

/// Runs `body` compiled for the widest instruction set that the processor has.
#[inline(always)]
pub(crate) fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

/// The sum of `term(a[i], b[i])`.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let rest = a_rest
        .iter()
        .zip(b_rest)
        .fold(0.0, |sum, (&a, &b)| sum + term(a, b));
    if a_blocks.is_empty() {
        return rest;
    }
    let mut lanes = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for k in 0..LANES {
            lanes[k] += term(a[k], b[k]);
        }
    }
    let quarter: [f64; 4] =
        std::array::from_fn(|k| (lanes[k] + lanes[k + 4]) + (lanes[k + 8] + lanes[k + 12]));
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]) + rest
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

#[inline(always)]
pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// y += alpha x
#[inline(always)]
pub(crate) fn axpy(y: &mut [f64], alpha: f64, x: &[f64]) {
    debug_assert_eq!(x.len(), y.len());
    for (y, x) in y.iter_mut().zip(x) {
        *y += alpha * x;
    }
}

/// y *= alpha
#[inline(always)]
pub(crate) fn scale(y: &mut [f64], alpha: f64) {
    for y in y {
        *y *= alpha;
    }
}

/// y[i] = entry(i)
#[inline(always)]
pub(crate) fn assign(y: &mut [f64], entry: impl Fn(usize) -> f64) {
    for (i, y) in y.iter_mut().enumerate() {
        *y = entry(i);
    }
}

/// A fixed pseudo-random number of either sign and of size 0.5 to 1, for start vectors and probes.
pub(crate) fn scatter(index: usize, stream: u64) -> f64 {
    let mut z = (index as u64 ^ stream << 48)
        .wrapping_add(1)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15);
    z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    let size = 0.5 + (z >> 40) as f64 / (1u64 << 25) as f64;
    if z >> 39 & 1 == 0 { size } else { -size }
}
