import numpy as np
import pytest

from gpushrimp.config.scenarios import distinct_rows

KINDS = {
    "close": lambda values: values - 3,
    "narrow": lambda values: values.astype(np.int32),
    "far apart": lambda values: (values - 3) * 2**60,
    "real": lambda values: values / 7,
}


@pytest.mark.parametrize("seed", range(20))
def test_they_are_those_of_sorting_whole_rows(seed):
    random = np.random.default_rng(seed)
    length, kinds = random.integers(1, 200), random.choice(list(KINDS), random.integers(1, 5))
    rows = random.integers(random.integers(1, 8, len(kinds)), size=(length, len(kinds)))
    first, shared = distinct_rows([KINDS[kind](one) for kind, one in zip(kinds, rows.T, strict=True)], length)
    _, expected_first, expected_shared = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    assert first.tolist() == expected_first.tolist() and shared.tolist() == expected_shared.tolist()
