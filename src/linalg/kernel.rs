//! Serial vector kernels. Their order of operations is fixed, so that every instruction set
//! gives the same bits. Reductions over the variables go through [`Space`](super::Space).

const LANES: usize = 16;

/// Runs `body` compiled for the widest instruction set that the processor has.
#[inline(always)]
pub(crate) fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

/// Merges, from zero, `term` of the i-th entries of the slices, in several independent lanes.
#[inline(always)]
fn fold<const M: usize>(
    slices: [&[f64]; M],
    term: impl Fn([f64; M]) -> f64,
    merge: impl Fn(f64, f64) -> f64 + Copy,
) -> f64 {
    let n = slices[0].len();
    debug_assert!(slices.iter().all(|slice| slice.len() == n));
    let whole = n - n % LANES;
    let rest = (whole..n).fold(0.0, |rest, i| {
        merge(rest, term(std::array::from_fn(|m| slices[m][i])))
    });
    if whole == 0 {
        return rest;
    }
    let mut lanes = [0.0; LANES];
    for start in (0..whole).step_by(LANES) {
        let blocks: [&[f64]; M] = std::array::from_fn(|m| &slices[m][start..start + LANES]);
        for (k, lane) in lanes.iter_mut().enumerate() {
            *lane = merge(*lane, term(std::array::from_fn(|m| blocks[m][k])));
        }
    }
    // Opaque, so that the compiler lays the lanes out for the loop and not for what follows.
    let lanes = std::hint::black_box(lanes);
    let quarter: [f64; 4] = std::array::from_fn(|k| {
        merge(
            merge(lanes[k], lanes[k + 4]),
            merge(lanes[k + 8], lanes[k + 12]),
        )
    });
    merge(
        merge(merge(quarter[0], quarter[2]), merge(quarter[1], quarter[3])),
        rest,
    )
}

/// The sum over i of `term` of the i-th entries of the slices.
#[inline(always)]
pub(crate) fn sum_over<const M: usize>(slices: [&[f64]; M], term: impl Fn([f64; M]) -> f64) -> f64 {
    fold(slices, term, |a, b| a + b)
}

/// The largest of those terms, or 0 if that is larger.
#[inline(always)]
pub(crate) fn largest_over<const M: usize>(
    slices: [&[f64]; M],
    term: impl Fn([f64; M]) -> f64,
) -> f64 {
    fold(slices, term, larger)
}

/// The sum of `term(a[i], b[i])`.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    sum_over([a, b], |[a, b]| term(a, b))
}

#[inline(always)]
pub(crate) fn weighted_dot(weights: &[f64], a: &[f64], b: &[f64]) -> f64 {
    sum_over([weights, a, b], |[w, a, b]| w * a * b)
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

/// The larger of two numbers, or `a` if either is NaN. Unlike `f64::max` it is one instruction.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
