"""The families of fits that are held out of all tuning: one of each kind.

Whoever tunes the solver should neither read this file nor look at these families' results.
"""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.special import erfc, loggamma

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


def probit(rng: Generator) -> Model:
    design, truth = regressors(rng, 250, rng.choice([2, 4, 6, 10, 20]))
    signs = np.sign(design @ truth + rng.normal(size=250))

    def loss(p: Array) -> Scalar:
        return -np.log(erfc(-signs * (design @ p) / np.sqrt(2)) / 2).sum()

    return model(loss, truth, 0)


def asymmetric_garch(rng: Generator) -> Model:
    """GJR-GARCH with Student's t errors: omega, alpha, gamma, beta and the degrees of freedom."""
    alpha, gamma, nu = rng.uniform([0.02, 0.05, 4.5], [0.07, 0.15, 9])
    persistence, variance = rng.uniform(0.9, 0.98), log_uniform(rng, 1e-6, 1e-3)
    omega, beta = variance * (1 - persistence), persistence - alpha - gamma / 2
    returns = rng.standard_t(nu, 1000) * np.sqrt(1 - 2 / nu)
    for t, z in enumerate(returns):
        returns[t] = variance**0.5 * z
        variance = omega + ((alpha + gamma * (z < 0)) * z**2 + beta) * variance
    squares, first = returns**2, returns.var()
    losses = squares * (returns < 0)

    def loss(p: Array) -> Scalar:
        news = p[0] + p[1] * squares[:-1] + p[2] * losses[:-1]
        h = (p[4] - 2) * lfilter([1], [1, -p[3]], np.concatenate([[first], news]))
        normaliser = len(h) * (loggamma(p[4] / 2) - loggamma((p[4] + 1) / 2))
        return normaliser + (np.log(h) + (p[4] + 1) * np.log(1 + squares / h)).sum() / 2

    truth, start = [omega, alpha, gamma, beta, nu], [*guess(rng, [first / 10]), 0.05, 0, 0.85, 8]
    bounds = [0, 0, -1, 0, 2.01], [INF, 1, 1, 1, 200]
    return model(loss, truth, start, *bounds, admits=lambda p: p[1] + p[2] / 2 + p[3] < 1)


def zero_inflated_poisson(rng: Generator) -> Model:
    """A mixture of zeros and a Poisson regression. The first parameter is the zeros' weight."""
    design, b = regressors(rng, 250, rng.integers(2, 7))
    b[0] += rng.uniform(0.7, 3)
    weight = rng.uniform(0.1, 0.6)
    counts = rng.poisson(np.exp(design @ b)) * (rng.random(250) > weight)
    zeros, others, counts = design[counts == 0], design[counts > 0], counts[counts > 0]

    def loss(p: Array) -> Scalar:
        eta = others @ p[1:]
        of_zeros = np.log(p[0] + (1 - p[0]) * np.exp(-np.exp(zeros @ p[1:]))).sum()
        return np.exp(eta).sum() - counts @ eta - len(counts) * np.log(1 - p[0]) - of_zeros

    bounds = [0] + [-INF] * len(b), [1] + [INF] * len(b)
    return model(loss, [weight, *b], [0.5, *0 * b], *bounds)


def makeham_mortality(rng: Generator) -> Model:
    """The hazard c + a exp(b age + d smoker), for people who enter a study at various ages."""
    b, c, d = rng.uniform([0.08, 0.003, 0.3], [0.12, 0.01, 0.9])
    a = b * np.exp(-b * rng.uniform(78, 88))
    entry, smoker = rng.uniform(30, 80, 500), rng.integers(0, 2, 500)
    ageing = (
        np.log(np.exp(b * entry) + b * rng.exponential(size=500) / (a * np.exp(d * smoker))) / b
    )
    death = np.minimum(ageing, entry + rng.exponential(1 / c, 500))
    age, died = np.minimum(death, entry + 25), death < entry + 25
    exposure = (age - entry).sum()

    def loss(p: Array) -> Scalar:
        at_entry, at_exit = (p[0] * np.exp(p[1] * t + p[3] * smoker) for t in (entry, age))
        cumulative = p[2] * exposure + (at_exit - at_entry).sum() / p[1]
        return cumulative - np.log(p[2] + at_exit[died]).sum()

    start = [*guess(rng, [a], 10), *guess(rng, [b], 1.2), rng.choice([0, 1e-3]), 0]
    return model(loss, [a, b, c, d], start, [0, 1e-3, 0, -INF])


def epidemic(rng: Generator) -> Model:
    """The SIR equations under Poisson counts: two rates, the first cases, and the share seen."""
    people, recovery = log_uniform(rng, 1e3, 1e6), rng.uniform(0.1, 0.3)
    contact = recovery * rng.uniform(2, 3.5)
    truth = np.array([contact / people, recovery, people * 2e-3, rng.uniform(0.05, 0.5)])
    h = 0.7 / (contact - recovery)

    def expected(p: Array) -> Array:
        beta, gamma, first, seen = p.tolist()
        path = integrate(
            lambda s, i: (-beta * s * i, (beta * s - gamma) * i), (people, first), h, 24
        )
        return np.asarray(seen * path[:, 1])

    counts = rng.poisson(expected(truth))

    def loss(p: Array) -> Scalar:
        means = expected(p)
        return means.sum() - counts @ np.log(means)

    return model(loss, truth, guess(rng, truth, 1.5), 0, [INF, INF, INF, 1])


def kriging(rng: Generator) -> Model:
    """A Matern field with a trend: two coefficients, the sill, the range and the nugget."""
    extent, sill = log_uniform(rng, 1, 1e4), log_uniform(rng, 1e-3, 100)
    sites = rng.uniform(0, extent, (45, 2))
    distances, identity = np.linalg.norm(sites[:, None] - sites, axis=2), np.eye(45)
    trend = sill**0.5 * np.array([rng.choice([1, 20]), rng.normal() / extent])
    truth = np.r_[trend, sill, extent * rng.uniform(0.1, 0.25), sill * rng.uniform(0.02, 0.2)]

    def covariance(p: Array) -> Array:
        return np.asarray(
            p[2] * (1 + distances / p[3]) * np.exp(-distances / p[3]) + p[4] * identity
        )

    field = np.linalg.cholesky(covariance(truth)) @ rng.normal(size=45)
    y = trend[0] + trend[1] * sites[:, 0] + field

    def loss(p: Array) -> Scalar:
        return gaussian_loss(covariance(p), y - p[0] - p[1] * sites[:, 0])

    start = [y.mean(), 0, y.var(), *guess(rng, [extent / 5], 2), y.var() / 10]
    return model(loss, truth, start, [-INF, -INF, 0, 0, 0])


def dose_response(rng: Generator) -> Model:
    """Hill's curve by least squares: its bottom, its top, the median dose and the slope."""
    top, median = rng.choice([1, 100]) * rng.uniform(0.8, 1.2), log_uniform(rng, 1e-7, 10)
    truth = np.array([top * rng.uniform(0.02, 0.2), top, median, rng.uniform(0.7, 2.5)])
    log_doses = np.log(guess(rng, [median])) + np.repeat(np.linspace(-5, 5, 10), 3)

    def curve(p: Array) -> Array:
        return np.asarray(p[0] + (p[1] - p[0]) / (1 + np.exp(p[3] * (np.log(p[2]) - log_doses))))

    data = curve(truth) + 0.03 * top * rng.normal(size=30)
    start = [0, data.max(), *guess(rng, [median], 10), 1]
    return model(sum_of_squares(curve, data), truth, start, [-INF, 0, 0, 0], is_likelihood=False)


FAMILIES: tuple[Family, ...] = (
    probit,
    asymmetric_garch,
    zero_inflated_poisson,
    makeham_mortality,
    epidemic,
    kriging,
    dose_response,
)
