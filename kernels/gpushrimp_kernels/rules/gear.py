"""What a net would catch. It is our addition to the papers, and takes no shrimp out of the bay."""

import numpy as np

from gpushrimp_kernels.layout import CATCH, CAUGHT_PARTS_PER_MM, REAL, Tables, Tallies
from gpushrimp_kernels.ops import ONE, ZERO, Value, add_alike, add_together, mul, rule, select, to_int64
from gpushrimp_kernels.rules.body import in_parts
from gpushrimp_kernels.rules.maths import exp

_LOGIT_95 = np.float32(np.log(19))
_PARTS_PER_MM, _HALF = np.float32(CAUGHT_PARTS_PER_MM), np.float32(0.5)


@rule
def selectivity(length_mm: Value, l50_mm: Value, width_mm: Value) -> Value:
    """The share that the net keeps: a half at `l50_mm`, and 95% at `width_mm` above that."""
    steepness = _LOGIT_95 / select(width_mm > ZERO, width_mm, ONE)
    logistic = ONE / (ONE + exp(mul(l50_mm - length_mm, steepness)))
    return select(width_mm > ZERO, logistic, select(length_mm >= l50_mm, ONE, ZERO))


@rule
def tally_catch(
    tables: Tables, tallies: Tallies, season: Value, day: Value, site: Value, stock: Value, length_mm: Value
) -> None:
    kept = selectivity(
        length_mm, tables.reals[season, REAL.gear_l50_mm], tables.reals[season, REAL.gear_width_mm]
    )
    caught = in_parts(mul(stock, kept))
    length = to_int64(caught) * to_int64(mul(length_mm, _PARTS_PER_MM) + _HALF)
    if tallies.catch.shape[2] > 1:
        add_alike(tallies.catch, (season, day, site, CATCH.shrimp), caught)
        add_alike(tallies.catch, (season, day, site, CATCH.length), length)
    else:
        add_together(tallies.catch, (season, day, 0, CATCH.shrimp), caught)
        add_together(tallies.catch, (season, day, 0, CATCH.length), length)
