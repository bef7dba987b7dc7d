import numba
import numpy as np
import pytest
from scipy import stats

from gpushrimp_kernels.cpu import kernels  # noqa: F401  (registers the rules with Numba)
from gpushrimp_kernels.cpu.lanes import LANES
from gpushrimp_kernels.cpu.memory import load_lanes, store_lanes
from gpushrimp_kernels.layout import HOURLY_DRAW_RANGE
from gpushrimp_kernels.rules.leo import growth_noise
from gpushrimp_kernels.rules.random import BIRTH, HOURLY, philox, random_words

# Counter, key and output of Philox4x32-10, from the known-answer vectors of Random123.
KNOWN_ANSWERS = [
    "00000000 00000000 00000000 00000000 00000000 00000000 6627e8d5 e169c58d bc57ac4c 9b00dbd8",
    "ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 408f276d 41c83b0e a20bc7c6 6d5451fd",
    "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 d16cfe09 94fdcceb 5001e420 24126ea1",
]


def in_numpy(given):
    with np.errstate(over="ignore"):
        return np.array(philox(tuple(given[:4]), tuple(given[4:])))


@numba.njit
def in_lanes(given):
    words = np.empty((4, LANES), np.int32)
    counter = (given[0, 0], load_lanes(given, (1, 0)), given[2, 0], given[3, 0])
    for nth, word in enumerate(philox(counter, (given[4, 0], given[5, 0]))):
        store_lanes(words, (nth, 0), word)
    return words


@pytest.mark.parametrize("generator", [in_numpy, in_lanes])
@pytest.mark.parametrize("vector", KNOWN_ANSWERS)
def test_philox_gives_its_known_answers(generator, vector):
    words = np.array([int(word, 16) for word in vector.split()], np.uint32).view(np.int32)
    words = np.repeat(words[:, None], LANES, axis=1)
    np.testing.assert_array_equal(generator(words[:6]), words[6:])


def test_every_part_of_the_key_changes_the_draws():
    identities = np.arange(1000)
    keys = [
        ((1, 0, 2000, 0), 0, HOURLY),
        ((2, 0, 2000, 0), 0, HOURLY),
        ((1, 1, 2000, 0), 0, HOURLY),
        ((1, 0, 2001, 0), 0, HOURLY),
        ((1, 0, 2000, 1), 0, HOURLY),
        ((1, 0, 2000, 0), 1, HOURLY),
        ((1, 0, 2000, 0), 0, BIRTH),
    ]
    draws = np.array([random_words(stream, identities, time, purpose)[0] for stream, time, purpose in keys])
    assert np.abs(np.corrcoef(draws) - np.eye(len(keys))).max() < 4 / np.sqrt(1000)
    assert stats.kstest(draws.ravel() / 2**32 + 0.5, "uniform").pvalue > 0.001


@pytest.mark.parametrize("marsh_probability", [0.1, 0.5, 0.69, 0.9])
def test_growth_is_uniform_whatever_the_same_draw_decided_about_movement(marsh_probability):
    draws = np.arange(HOURLY_DRAW_RANGE, dtype=np.int32)
    noise, in_marsh = growth_noise(draws) / 2.0**31, draws < marsh_probability * HOURLY_DRAW_RANGE
    for given in (noise[in_marsh], noise[~in_marsh]):
        assert stats.kstest(given, "uniform", args=(-1, 2)).statistic < 1e-3
