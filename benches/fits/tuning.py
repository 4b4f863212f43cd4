"""The families of fits that the solver may be tuned on. Each draws its data and a user's start."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.special import expit, loggamma

from fits.model import (
    INF,
    Array,
    Family,
    Model,
    Scalar,
    gaussian_loss,
    guess,
    integrate,
    log_uniform,
    model,
    regressors,
    sum_of_squares,
)


def poisson_trend(rng: Generator) -> Model:
    """Counts with a log-linear trend over calendar years, which are not centred."""
    years = np.arange(2021.0 - rng.choice([6, 12, 20, 40, 70]), 2021)
    rate = rng.choice([-1, 1]) * rng.uniform(0.02, min(0.2, 8 / len(years)))
    truth = np.array([np.log(log_uniform(rng, 10, 2000)) - rate * years.mean(), rate])
    counts = rng.poisson(np.exp(truth[0] + rate * years))

    def loss(p: Array) -> Scalar:
        eta = p[0] + p[1] * years
        return np.exp(eta).sum() - counts @ eta

    return model(loss, truth, [rng.choice([0, 0, np.log(counts.mean())]), 0])


def logistic(rng: Generator) -> Model:
    design, truth = regressors(rng, 300, rng.choice([2, 3, 5, 8, 20]))
    signs = np.where(rng.random(300) < expit(design @ truth), -1.0, 1.0)

    def loss(p: Array) -> Scalar:
        z = signs * (design @ p)
        positive_part = z * (z.real > 0)
        return (positive_part + np.log1p(np.exp(z - 2 * positive_part))).sum()

    return model(loss, truth, 0)


def negative_binomial(rng: Generator) -> Model:
    """Overdispersed counts with a log link. The last parameter is the size."""
    design, b = regressors(rng, 150, rng.integers(2, 6))
    b[0] += rng.uniform(1, 4)
    size = log_uniform(rng, 0.5, 10)
    counts = rng.negative_binomial(size, size / (size + np.exp(design @ b)))

    def loss(p: Array) -> Scalar:
        eta, r = design @ p[:-1], p[-1]
        normaliser = len(counts) * (loggamma(r) - r * np.log(r)) - loggamma(counts + r).sum()
        return normaliser + (counts + r) @ np.log(r + np.exp(eta)) - counts @ eta

    return model(loss, [*b, size], [*0 * b, 1], [-INF] * len(b) + [1e-6])


def gamma_regression(rng: Generator) -> Model:
    """Costs with a log link. The last parameter is the shape."""
    design, b = regressors(rng, 200, rng.integers(2, 8))
    b[0] += rng.uniform(0, 7)
    shape = log_uniform(rng, 0.7, 30)
    costs = rng.gamma(shape, np.exp(design @ b) / shape)
    log_costs = np.log(costs)

    def loss(p: Array) -> Scalar:
        z, k = log_costs - design @ p[:-1], p[-1]
        return len(z) * (loggamma(k) - k * np.log(k)) + k * (np.exp(z) - z).sum()

    start = [rng.choice([0, np.log(costs.mean())]), *0 * b[1:], 1]
    return model(loss, [*b, shape], start, [-INF] * len(b) + [0])


def robust_regression(rng: Generator) -> Model:
    """Student's t errors. The last two parameters are their variance and degrees of freedom."""
    design, b = regressors(rng, 200, rng.integers(2, 6))
    sigma, freedom = log_uniform(rng, 1e-3, 10), rng.uniform(2.5, 6)
    b *= 3 * sigma
    y = design @ b + sigma * rng.standard_t(freedom, 200)

    def loss(p: Array) -> Scalar:
        variance, nu = p[-2:]
        normaliser = loggamma(nu / 2) - loggamma((nu + 1) / 2) + np.log(nu * variance) / 2
        tails = np.log(1 + (y - design @ p[:-2]) ** 2 / (nu * variance)).sum()
        return len(y) * normaliser + (nu + 1) / 2 * tails

    start = [*0 * b, y.var(), rng.choice([4, 10])]
    return model(loss, [*b, sigma**2, freedom], start, [-INF] * len(b) + [0, 0.5])


def garch(rng: Generator) -> Model:
    """GARCH(1,1) on unscaled daily returns: the mean, omega, alpha and beta."""
    alpha, persistence = rng.uniform(0.05, 0.15), rng.uniform(0.9, 0.985)
    variance = log_uniform(rng, 2e-5, 1e-3)
    mean, omega, beta = 0.03 * variance**0.5, variance * (1 - persistence), persistence - alpha
    returns = rng.normal(size=1000)
    for t, z in enumerate(returns):
        returns[t] = mean + variance**0.5 * z
        variance = omega + (alpha * z**2 + beta) * variance
    first = returns.var()

    def loss(p: Array) -> Scalar:
        squares = (returns - p[0]) ** 2
        h = lfilter([1], [1, -p[3]], np.concatenate([[first], p[1] + p[2] * squares[:-1]]))
        return (np.log(h) + squares / h).sum() / 2

    start = [0, *guess(rng, [first / 10]), 0.1, 0.8]
    bounds = [-1, 1e-12, 0, 0], 1
    return model(loss, [mean, omega, alpha, beta], start, *bounds, admits=lambda p: p[2] + p[3] < 1)


def arma(rng: Generator) -> Model:
    """ARMA(1,1) by conditional likelihood: the mean, phi, theta and the innovations' variance."""
    phi, theta, sigma = rng.uniform(0.3, 0.97), rng.uniform(0.1, 0.7), log_uniform(rng, 1e-3, 100)
    mean = sigma * rng.choice([0.1, 10, 300])
    y = mean + lfilter([1, theta], [1, -phi], sigma * rng.normal(size=300))

    def loss(p: Array) -> Scalar:
        innovations = lfilter([1, -p[1]], [1, p[2]], y - p[0])
        return (len(y) * np.log(p[3]) + innovations @ innovations / p[3]) / 2

    start = [y.mean(), 0, 0, y.var()]
    return model(loss, [mean, phi, theta, sigma**2], start, [-INF, -1, -1, 0], [INF, 1, 1, INF])


def normal_mixture(rng: Generator) -> Model:
    """Two components: the first's weight, then both means and both deviations."""
    weight, deviations = rng.uniform(0.25, 0.75), rng.uniform(0.4, 1.6, 2)
    means = rng.choice([0, 2, 100]) + np.array([0, rng.uniform(1.5, 3) * deviations.sum()])
    labels = (rng.random(300) > weight).astype(int)
    y = rng.normal(means[labels], deviations[labels])

    def loss(p: Array) -> Scalar:
        first, second = (np.exp(-(((y - m) / s) ** 2) / 2) / s for m, s in (p[1::2], p[2::2]))
        return -np.log(p[0] * first + (1 - p[0]) * second).sum()

    start = [0.5, *np.round(means + rng.uniform(-1.5, 1.5, 2)), 1, 1]
    lower, upper = [0, -INF, -INF, 1e-3, 1e-3], [1, INF, INF, INF, INF]
    return model(loss, [weight, *means, *deviations], start, lower, upper)


def spectral_unmixing(rng: Generator) -> Model:
    """Photon counts from overlapping lines of known shape, of which some may be absent."""
    lines = rng.choice([3, 6, 10, 20])
    channels = np.linspace(0, lines - 1, 120)[:, None]
    shapes = np.exp(-(((channels - np.arange(lines)) / rng.uniform(0.7, 1.2)) ** 2))
    truth = 10 ** rng.uniform(1.5, 3.5, lines) * (rng.random(lines) > rng.choice([0, 0.3, 0.3]))
    background = 5
    counts = rng.poisson(background + shapes @ truth)

    def loss(p: Array) -> Scalar:
        expected = background + shapes @ p
        return expected.sum() - counts @ np.log(expected)

    return model(loss, truth, rng.choice([0, counts.mean()]), 0)


def weibull_survival(rng: Generator) -> Model:
    """Censored lifetimes with proportional hazards: the scale, the shape and the covariates'."""
    design, b = regressors(rng, 200, rng.integers(2, 7))
    covariates, b = design[:, 1:] - design[:, 1:].min(axis=0), b[1:]
    scale, shape = log_uniform(rng, 1, 3000), rng.uniform(0.7, 3)
    lives = scale * (rng.exponential(size=200) / np.exp(covariates @ b)) ** (1 / shape)
    times = np.minimum(lives, rng.uniform(0, 4 * np.median(lives), 200))
    died, log_times = 1.0 * (times == lives), np.log(times)

    def loss(p: Array) -> Scalar:
        z = p[1] * (log_times - np.log(p[0])) + covariates @ p[2:]
        return np.exp(z).sum() - died @ (np.log(p[1]) + z - log_times)

    return model(loss, [scale, shape, *b], [times.mean(), 1, *0 * b], [0, 0] + [-INF] * len(b))


def predator_prey(rng: Generator) -> Model:
    """The Lotka-Volterra equations by least squares: four rates, and both initial numbers."""
    prey, predators = log_uniform(rng, 1, 100), log_uniform(rng, 1, 30)
    birth, death = rng.uniform(0.7, 1.3, 2)
    truth = np.array([birth, birth / predators, death, death / prey, 2 * prey, 0.7 * predators])

    def curve(p: Array) -> Array:
        a, b, c, d, u0, v0 = p.tolist()
        return integrate(lambda u, v: (u * (a - b * v), v * (d * u - c)), (u0, v0), 0.4, 20).ravel()

    data = curve(truth) * rng.lognormal(0, 0.05, 40)
    loss = sum_of_squares(curve, data)
    return model(loss, truth, guess(rng, truth, 1.4), 0, is_likelihood=False)


def gaussian_process(rng: Generator) -> Model:
    """A squared-exponential kernel: its variance, the noise's, and a length for each input.

    Half of the instances take their logarithms as the parameters, and start from 0.
    """
    inputs = rng.uniform(0, 5, (35, rng.integers(1, 4)))
    squares, identity = (inputs[:, None] - inputs) ** 2, np.eye(35)
    signal = log_uniform(rng, 0.1, 30)
    truth = np.r_[signal, signal * log_uniform(rng, 1e-4, 0.1), rng.uniform(1, 3, inputs.shape[1])]

    def covariance(p: Array) -> Array:
        return np.asarray(p[0] * np.exp(squares @ (-0.5 / p[2:] ** 2)) + p[1] * identity)

    y = np.linalg.cholesky(covariance(truth)) @ rng.normal(size=35)
    if rng.random() < 0.5:
        return model(lambda p: gaussian_loss(covariance(np.exp(p)), y), np.log(truth), 0)
    start = np.r_[y.var(), y.var() / 10, np.ones(inputs.shape[1])]
    return model(lambda p: gaussian_loss(covariance(p), y), truth, start, 1e-8)


def two_exponentials(rng: Generator) -> Model:
    """A decay by least squares: a baseline, two amplitudes and two rates."""
    height, slow = log_uniform(rng, 0.1, 100), log_uniform(rng, 1e-3, 10)
    truth = np.r_[
        height * rng.uniform([0.02, 0.5, 0.5], [0.3, 2, 2]), slow, slow * rng.uniform(4, 15)
    ]
    t = np.geomspace(0.01, 5, 60) / slow

    def curve(p: Array) -> Array:
        return np.asarray(p[0] + p[1] * np.exp(-p[3] * t) + p[2] * np.exp(-p[4] * t))

    loss = sum_of_squares(curve, curve(truth) + 0.01 * height * rng.normal(size=60))
    start = [0, *guess(rng, truth[1:], 2)]
    return model(loss, truth, start, [-INF, 0, 0, 0, 0], is_likelihood=False)


def gaussian_peaks(rng: Generator) -> Model:
    """One to three peaks by chi-squared: a baseline, then each one's height, centre and width."""
    count, height = rng.integers(1, 4), log_uniform(rng, 0.01, 1e4)
    origin = rng.choice([0, 500, 6500])
    t = origin + np.linspace(0, 12 * (count + 1), 120)
    centres = origin + 12 * np.arange(1, count + 1) + rng.uniform(-2, 2, count)
    heights, widths = height * rng.uniform(0.3, 1, count), rng.uniform(1.5, 3.5, count)
    truth, sigma = np.r_[0.1 * height, heights, centres, widths], 0.02 * height

    def curve(p: Array) -> Array:
        a, centre, width = p[1:].reshape(3, count)
        return np.asarray((p[0] + np.exp(-(((t[:, None] - centre) / width) ** 2) / 2) @ a) / sigma)

    loss = sum_of_squares(curve, curve(truth) + rng.normal(size=120))
    near_centres = centres + widths * rng.uniform(-0.7, 0.7, count)
    start = np.r_[0, guess(rng, heights, 2), near_centres, guess(rng, widths, 1.5)]
    lower = np.r_[-INF, np.repeat([0, -INF, 0.01], count)]
    return model(loss, truth, start, lower, is_likelihood=False)


FAMILIES: tuple[Family, ...] = (
    poisson_trend,
    logistic,
    negative_binomial,
    gamma_regression,
    robust_regression,
    garch,
    arma,
    normal_mixture,
    spectral_unmixing,
    weibull_survival,
    predator_prey,
    gaussian_process,
    two_exponentials,
    gaussian_peaks,
)
