"""Seeded scans and tables like those that people bring, each with its true answer.

There are two sets of families. The priors and the rules for a verdict were tuned on the first. The
second was written at the same time, and serves only to measure them: tune nothing on it.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import erfc, expit


class Case(NamedTuple):
    family: str
    table: dict  # of columns, as `fit` and `threshold` take it
    truth: dict  # by parameter; a limit has d = 0, and a power has no rho0


def softplus(x):
    return np.logaddexp(0, x)


# Each scaling function changes over about one unit of x, and comes with the powers d it may have.
LIMIT, FALLING, RISING = [0], [-0.104, -0.125, -0.48, -0.52, -1], [0.125, 0.75, 1.75, 1.96]
TUNING_CURVES = {
    "tanh step": (lambda x: (1 + np.tanh(0.8 * x)) / 2, LIMIT),
    "Binder ratio": (lambda x: 1.2 - 0.25 * np.tanh(0.7 * x + 0.3), LIMIT),
    "order parameter": (lambda x: softplus(2 * x + 0.5) ** 0.4, FALLING),
    "power times a step": (lambda x: 1.2 - np.tanh(0.6 * x), FALLING + RISING),
    "Lorentzian peak": (lambda x: 1 / (1 + (0.7 * x + 0.5) ** 2), RISING),
    "peak at the threshold": (lambda x: 0.1 + np.exp(-(x**2) / 2), RISING),
}
HELD_OUT_CURVES = {
    "Gumbel step": (lambda x: np.exp(-np.exp(-0.9 * x - 0.2)), LIMIT),
    "falling error function": (lambda x: erfc(0.6 * x - 0.5) / 3, LIMIT),
    "cumulant with a dip": (lambda x: 0.66 * expit(2 * x + 1) - 0.15 / np.cosh(x + 1.5), LIMIT),
    "length over L": (lambda x: 0.9 * (0.6 * x + np.hypot(0.6 * x, 1)), LIMIT),
    "magnetisation": (lambda x: (np.hypot(x, 1) - x) ** 0.3 * expit(1.5 - 1.3 * x), FALLING),
    "saturating mass": (lambda x: 0.05 + expit(1.5 * x) * (2 + x**2) ** 0.1, FALLING + RISING),
    "skewed peak": (lambda x: expit(-2.5 * x) * (1 + (0.5 * x + 0.4) ** 2) ** -0.9, RISING),
    "sech peak": (lambda x: np.cosh(0.7 * x) ** -2, RISING),
    "negative well": (lambda x: -((1 + (x - 0.7) ** 2) ** -0.8), FALLING + RISING),
}

# From a scaling function F, x = (p - p_c) L^y_t, L, an amplitude a, d and y_t, to mean / L^d.
TUNING_CORRECTIONS = {
    "height": lambda F, x, L, a, d, y: F(x) * (1 + a / L),
    "shifted L": lambda F, x, L, a, d, y: F(x * (1 + a / L) ** y) * (1 + a / L) ** d,
    "shifted p": lambda F, x, L, a, d, y: F(x + a / L) * (1 + 0.3 * a / L**1.5),
}
HELD_OUT_CORRECTIONS = {
    "height, two powers": lambda F, x, L, a, d, y: F(x) * (1 + a / L - a / L**2),
    "all three": lambda F, x, L, a, d, y: F(x * (1 - 0.4 * a / L) + 0.5 * a / L) * (1 + a / L),
    "shape": lambda F, x, L, a, d, y: F(x) * (1 + a / L * (0.7 + 0.3 * np.tanh(x - 0.5))),
    "another curve": lambda F, x, L, a, d, y: F(x) + a / L**1.2 * F(0.8 * x + 0.3),
}

# From L and an amplitude, to the factor that multiplies a table's power or limit.
TUNING_FACTORS = {
    "1/L": lambda L, a: 1 + a / L,
    "L^-1.5": lambda L, a: 1 + a / L**1.5,
}
HELD_OUT_FACTORS = {
    "shifted L": lambda L, a: (1 + a / (1.7 * L)) ** 1.7,
    "two powers": lambda L, a: 1 + a / L - 2 * a / L**2,
    "L^-1.25 and a constant": lambda L, a: 1 + a / L**1.25 + 3 / L**1.9,
    "exponential": lambda L, a: np.exp(a / L),
}
# These break the assumption that no correction is slower than 1/L. At L = 16 they are as large as
# the others. Only the last has no power of L to tend to.
SLOW_FACTORS = {
    "L^-0.5": lambda L, a: 1 + a / 16 * (L / 16) ** -0.5,
    "L^-0.25": lambda L, a: 1 + a / 16 * (L / 16) ** -0.25,
    "a power of log L": lambda L, a: np.log(L) ** (a / 8),
}


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def sizes_of(rng):
    count, smallest = pick(rng, (3, 3, 4, 4, 5, 6)), pick(rng, (8, 10, 16, 16, 20, 32))
    return np.round(smallest * pick(rng, (2, 2, 2, 1.5)) ** np.arange(count, dtype=float))


def relative_error(rng):
    return np.exp(rng.uniform(np.log(1e-3), np.log(2e-2)))


def a_table(rng, factors):
    name, sizes = pick(rng, factors), sizes_of(rng)
    d = pick(rng, pick(rng, (LIMIT, FALLING, RISING)))
    scale = pick(rng, (1, 1, 1, -1)) * rng.uniform(0.2, 3)
    means = scale * sizes**d * factors[name](sizes, rng.uniform(-3, 5))
    errors = np.abs(means) * relative_error(rng)
    table = {"L": sizes, "M": rng.normal(means, errors), "M_err": errors}
    return Case(name, table, {"d": d} | ({} if d else {"rho0": scale}))


def noise(rng, x, is_shared):
    """With shared samples it wanders slowly along the scan, as in the Newman-Ziff algorithm."""
    values = rng.normal(size=len(x))
    memories = np.exp(-np.abs(np.diff(x)) / rng.uniform(1, 3)) * is_shared
    for index, memory in enumerate(memories, 1):
        values[index] = memory * values[index - 1] + np.sqrt(1 - memory**2) * values[index]
    return values


def a_scan(rng, curves, corrections):
    curve, correction, sizes = pick(rng, curves), pick(rng, corrections), sizes_of(rng)
    function, d = curves[curve][0], pick(rng, curves[curve][1])
    p_c, y_t = pick(rng, (0.25, 0.5927, 2.269, 4.51)), pick(rng, (0.75, 0.75, 1, 1.14, 1.59))
    amplitude, error, bend = rng.uniform(-3, 5), relative_error(rng), rng.uniform(-0.3, 0.3)
    unit_width = p_c * rng.uniform(0.5, 1.5)
    # The range reaches from 1 to 8 widths of the largest size, or is scaled to each size.
    points, reach = pick(rng, (7, 9, 11, 15, 21, 41)), np.exp(rng.uniform(0, np.log(8)))
    steps = np.linspace(-1, 1, points) + rng.uniform(-0.7, 0.7)
    follows_size, is_shared, is_relative = rng.random(3) < (0.25, 0.15, 0.6)
    rows = []
    for size in sizes:
        t = steps * (min(reach, 2) * size**-y_t if follows_size else reach * sizes[-1] ** -y_t)
        x = t * (1 + bend * t) * size**y_t
        means = size**d * corrections[correction](function, x, size, amplitude, d, y_t)
        typical = size**d * np.abs(function(np.linspace(-1, 1, 9))).mean()
        errors = error * (np.hypot(means, 0.1 * typical) if is_relative else typical + 0 * x)
        values = means + errors * noise(rng, x, is_shared)
        rows.append(np.column_stack([size + 0 * t, p_c + unit_width * t, values, errors]))
    table = dict(zip(("L", "T", "M", "M_err"), np.vstack(rows).T, strict=True))
    truth = {"p_c": p_c, "y_t": y_t, "d": d} | ({} if d else {"rho0": function(0)})
    return Case(f"{curve}; {correction}", table, truth)


def slow_scan(rng, name):
    """The slow correction multiplies both the height and the slope."""
    factor = SLOW_FACTORS[name]
    corrections = {name: lambda F, x, L, a, d, y: F(x * factor(L, a)) * factor(L, a) ** bool(d)}
    return a_scan(rng, HELD_OUT_CURVES, corrections)


MAKERS = {
    "tuning scans": lambda rng: a_scan(rng, TUNING_CURVES, TUNING_CORRECTIONS),
    "tuning tables": lambda rng: a_table(rng, TUNING_FACTORS),
    "held-out scans": lambda rng: a_scan(rng, HELD_OUT_CURVES, HELD_OUT_CORRECTIONS),
    "held-out tables": lambda rng: a_table(rng, HELD_OUT_FACTORS),
    **{f"scans with {name}": lambda rng, name=name: slow_scan(rng, name) for name in SLOW_FACTORS},
    **{
        f"tables with {name}": lambda rng, name=name: a_table(rng, {name: SLOW_FACTORS[name]})
        for name in SLOW_FACTORS
    },
}


def cases_of(kind, seed):
    return [MAKERS[kind](np.random.default_rng([list(MAKERS).index(kind), seed]))]
