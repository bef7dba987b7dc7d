"""Adamack's daily energy budget, with each super-individual's own parameters.

The draws are a Latin hypercube: each parameter takes the middles of as many equally likely intervals as there
are draws, in an order of its own. So a few draws already span the posterior, and a single one is its median.
"""

from __future__ import annotations

import statistics
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from gpushrimp.config.settings.bioenergetics import ADAMACK_CITATION, BOUNDS, SETTINGS, UNCERTAIN
from gpushrimp.config.settings.conditions import GrowthReads
from gpushrimp.config.settings.process import GrowthRule, Prey, Table
from gpushrimp_kernels.rules.adamack import pack_draws
from gpushrimp_kernels.rules.maths import kitchell_exponent
from gpushrimp_kernels.rules.random import philox

if TYPE_CHECKING:
    from gpushrimp.config.scenarios import Scenarios

_NAMES = (
    *BOUNDS,
    *(f"interval.{symbol}" for symbol in UNCERTAIN),
    "posterior",
    "error_scale",
    "error_limit_sd",
)
_KEYS = tuple(f"bioenergetics.{name}" for name in _NAMES)

_NORMAL = statistics.NormalDist()
# The middle of the normal's inverse, from algorithm AS 241 (Wichura 1988): a ratio of two polynomials.
_MIDDLE, _MIDDLE_SQUARED = 0.425, 0.180625
_COEFFICIENTS = np.array(
    [
        (2509.0809287301226727, 5226.495278852854561),
        (33430.575583588128105, 28729.085735721942674),
        (67265.770927008700853, 39307.89580009271061),
        (45921.953931549871457, 21213.794301586595867),
        (13731.693765509461125, 5394.1960214247511077),
        (1971.5909503065514427, 687.1870074920579083),
        (133.14166789178437745, 42.313330701600911252),
        (3.387132872796366608, 1.0),
    ]
)
_Z_975 = _NORMAL.inv_cdf(0.975)
_SHUFFLES = ("sample", "error", *UNCERTAIN)
_DRAWS_AT_ONCE = 200_000  # while they are checked
_IN_CACHE = 16_000  # draws
_PURPOSE = 3  # of a year 0, so no shrimp's stream has it


def _draw_count(scenarios: Scenarios) -> int:
    return int(scenarios.base["bioenergetics.draws"])


@lru_cache(maxsize=16)
def _shuffled(count: int, seed: int, what: str) -> np.ndarray:
    """The numbers below `count`, in an order that only the arguments decide."""
    counter = np.broadcast_arrays(np.arange(count), _SHUFFLES.index(what), 0, _PURPOSE)
    key = np.array([seed & 0xFFFFFFFF]), np.array([seed >> 32])
    return np.lexsort(philox(tuple(counter), key))


def _inverse_normal(shares: np.ndarray) -> np.ndarray:
    """The steps of `NormalDist.inv_cdf`, which is too slow for a sweep. SciPy's has other last bits."""
    off_centre = shares - 0.5
    inside, (above, below) = _MIDDLE_SQUARED - off_centre * off_centre, np.zeros((2, *shares.shape))
    for pair in _COEFFICIENTS.tolist():
        for polynomial, coefficient in zip((above, below), pair, strict=True):
            polynomial *= inside
            polynomial += coefficient
    quantiles, in_tails = above * off_centre / below, abs(off_centre) > _MIDDLE
    quantiles[in_tails] = list(map(_NORMAL.inv_cdf, shares[in_tails].tolist()))
    return quantiles


def _normal_quantiles(order: np.ndarray, limits_sd: Sequence[float] = (np.inf,)) -> np.ndarray:
    """(limit, draw): of a normal distribution that is cut at ± each limit."""
    kept, middles = (
        2 * np.array([[_NORMAL.cdf(limit)] for limit in limits_sd]) - 1,
        (order + 0.5) / len(order) - 0.5,
    )
    parts = np.array_split(kept, 1 + kept.size * len(order) // _IN_CACHE)
    return np.concatenate([_inverse_normal(0.5 + some * middles) for some in parts])


def parameter_draws(scenarios: Scenarios, seed: int) -> dict[str, np.ndarray]:
    """By symbol, with their `error` in g/g/day. Each broadcasts to (scenario, draw)."""

    def having(name: str) -> Scenarios:
        """One scenario stands for all, where they agree."""
        kinds, _ = scenarios.distinct([f"bioenergetics.{name}"])
        return kinds if len(kinds) == 1 else scenarios

    def column(name: str) -> np.ndarray:
        return having(name)[f"bioenergetics.{name}"][:, None]

    count = _draw_count(scenarios)
    drawn = {symbol: column(symbol) for symbol in BOUNDS}
    quantiles = _normal_quantiles(np.arange(count))
    for symbol in UNCERTAIN:  # two half-normals, which meet all three published percentiles
        z = quantiles[:, _shuffled(count, seed, symbol)]
        below, above = (
            having(f"interval.{symbol}").each(f"bioenergetics.interval.{symbol}", tuple).T[..., None]
        )
        drawn[symbol] = (drawn[symbol] + z / _Z_975 * np.where(z < 0, -below, above)).clip(*BOUNDS[symbol])
    posteriors, posterior_of = scenarios.distinct(["bioenergetics.posterior"])
    for kind in np.flatnonzero(~posteriors.equals("bioenergetics.posterior", None)):
        for symbol, samples in posteriors.at("bioenergetics.posterior", int(kind)).content.items():
            taken = np.resize(samples[_shuffled(len(samples), seed, "sample")], count)
            drawn[symbol] = np.where(posterior_of[:, None] == kind, taken, drawn[symbol])
    limits, limit_of = having("error_limit_sd").distinct(["bioenergetics.error_limit_sd"])
    deviates = _normal_quantiles(
        _shuffled(count, seed, "error"), limits["bioenergetics.error_limit_sd"].tolist()
    )[limit_of]
    return drawn | {"error": column("error_scale") * np.sqrt(drawn["sigma2"]) * deviates}


def _draw_table(scenarios: Scenarios, seed: int) -> np.ndarray:
    drawn = parameter_draws(scenarios, seed)

    def curve(q10: str, optimum: str, maximum: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return drawn[optimum], drawn[maximum], kitchell_exponent(drawn[q10], drawn[optimum], drawn[maximum])

    table = pack_draws(
        intake=drawn["p"] * drawn["ca"] * drawn["cal"],
        intake_exponent=drawn["cb"],
        cost=drawn["ra"] * drawn["act"] * drawn["oxy"] * drawn["cal"],
        cost_exponent=drawn["rb"],
        feeding_curve=curve("cq", "cto", "ctm"),
        respiration_curve=curve("rq", "rto", "rtm"),
        error=drawn["error"],
    )
    return table if len(table) == len(scenarios) else table.repeat(len(scenarios), axis=0)


def _problems(scenarios: Scenarios, seed: int) -> Iterator[tuple[str, str]]:
    curve_keys = ("posterior", "cto", "ctm", "rto", "rtm", "interval.cto", "interval.rto")
    kinds, _ = scenarios.distinct(f"bioenergetics.{key}" for key in curve_keys)
    step = max(1, _DRAWS_AT_ONCE // _draw_count(scenarios))
    for some in kinds.in_parts(step):
        drawn = parameter_draws(some, seed)
        for optimum, maximum in (("cto", "ctm"), ("rto", "rtm")):
            optimum_c, maximum_c = np.broadcast_arrays(drawn[optimum], drawn[maximum])
            for at in zip(*np.nonzero(optimum_c >= maximum_c), strict=True):
                yield (
                    some.names[at[0]],
                    f"a draw of {optimum} ({optimum_c[at]:.4g}) is not below {maximum} "
                    f"({maximum_c[at]:.4g}). Raise bioenergetics.{maximum}, or change "
                    f"bioenergetics.interval.{optimum} or the posterior samples.",
                )


def _reals(scenarios: Scenarios) -> tuple[np.ndarray, ...]:
    return scenarios["growth.scale"], np.log(scenarios["mass.coefficient_g"]), scenarios["mass.exponent"]


RULE = GrowthRule(
    name="bioenergetic",
    description="Adamack's daily energy budget",
    citation=ADAMACK_CITATION,
    settings=SETTINGS,
    reads=lambda scenarios: GrowthReads(temperature=True, psu=True),
    kernel="adamack",
    reals=_reals,
    rows=Table(_KEYS, _draw_table, lambda scenarios: 12 * _draw_count(scenarios)),
    has_draws=True,
    prey=Prey("bioenergetics.prey.curve", "bioenergetics.prey.response_days"),
    problems=_problems,
)
