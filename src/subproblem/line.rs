//! The model along a line.

/// The minimiser t of slope t + curvature t^2 / 2 over [low, high].
pub(crate) fn minimise_on_interval(slope: f64, curvature: f64, low: f64, high: f64) -> f64 {
    if curvature > 0.0 {
        return (-slope / curvature).max(low).min(high);
    }
    if slope + 0.5 * curvature * (low + high) < 0.0 {
        high
    } else {
        low
    }
}

/// The t >= 0 at which s + t p leaves the ball, from the inner products s's, s'p and p'p.
pub(crate) fn step_to_sphere(ss: f64, sp: f64, pp: f64, radius: f64) -> f64 {
    // In units of the radius and of p's length, where nothing overflows.
    let length = pp.sqrt();
    let along = sp / length / radius;
    let room = (1.0 - ss / radius / radius).max(0.0);
    let root = (along * along + room).sqrt();
    let t = if along > 0.0 {
        room / (along + root)
    } else {
        root - along
    };
    if length > 0.0 {
        t * radius / length
    } else {
        0.0
    }
}
