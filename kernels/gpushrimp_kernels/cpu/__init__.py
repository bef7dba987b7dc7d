"""The CPU back end: Numba, vector instructions and a pool of threads."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numba.core import event

from gpushrimp_kernels.batch import GROUP, Backend, Batch, empty_places
from gpushrimp_kernels.compiling import announcing_compiles
from gpushrimp_kernels.cpu.kernels import Leavers, kernels_for, places_kernel
from gpushrimp_kernels.layout import Slots, Tallies, Window

_SHRIMP_PER_TASK = 100_000  # some tens of milliseconds: threads finish together, and Ctrl-C is heard
_CACHED_BYTES = 2 << 20  # of conditions, for each thread


def _spans(total: int, longest: int, threads: int) -> list[tuple[int, int]]:
    length = max(1, min(longest, total // (8 * threads) if threads > 1 else total))
    return [(first, min(first + length, total)) for first in range(0, total, length)]


class CpuBackend(Backend):
    name = "cpu"
    fewest_per_shard = 2000

    def __init__(self, threads: int, notify: Callable[[str], None]) -> None:
        self.threads = self.busy_rows = threads
        self.description = f"cpu ({threads} thread{'s' * (threads > 1)})"
        self._notify = notify

    @contextmanager
    def _mapper(self) -> Iterator[Callable[..., Iterator[Any]]]:
        if self.threads == 1:
            yield map
            return
        pool = ThreadPoolExecutor(self.threads)
        try:
            yield pool.map
        finally:
            pool.shutdown(cancel_futures=True)

    def _days_at_once(self, batch: Batch) -> int:
        """With many sites and few seasons, all take a few days together, while those are in the cache."""
        _, days, *_ = shape = batch.conditions_shape
        described_bytes = 4 * math.prod(shape)
        if described_bytes < 4 * batch.slot_bytes:
            return days
        return min(days, max(1, days * _CACHED_BYTES * self.threads // described_bytes))

    def step(self, batch: Batch, slots: Slots | None, progress: Callable[[float], None]) -> Tallies:
        kernels, places = kernels_for(batch.program), empty_places(batch.geography)
        (environments, _, *of_a_day), at_once = batch.conditions_shape, self._days_at_once(batch)
        tables, conditions = (
            batch.tables._replace(places=places),
            np.empty((environments, at_once, *of_a_day), np.float32),
        )
        tallies, notes = batch.zero_tallies(), batch.zero_notes()
        stretches = list(batch.stretches(at_once))
        windows = sum(len(list(stretch.windows())) for stretch in stretches)
        if slots is None and windows > 1:
            slots = batch.empty_slots(batch.seasons)

        def describe_places(by_day: bool, span: tuple[int, int]) -> None:
            places_kernel()(batch.geography, places, by_day, *span)

        def describe(window: Window, span: tuple[int, int]) -> None:
            kernels.describe(places, batch.environments, conditions, window, *span)

        def advance(window: Window, span: tuple[int, int]) -> int:
            own = batch.empty_slots(1) if slots is None else slots
            leavers = Leavers(np.empty(GROUP, np.int32), np.empty(GROUP, np.float32))
            kernels.advance(tables, conditions, own, tallies, notes, leavers, window, *span)
            return span[1] - span[0]

        if not kernels.advance.signatures:  # load or compile in this thread, where Ctrl-C can stop it
            started = time.perf_counter()
            with announcing_compiles(event, "numba:compile", self._notify, "the CPU kernels"):
                describe_places(False, (0, 0))
                describe(batch.window, (0, 0))
                advance(batch.window, (0, 0))
            self.compiling_seconds += time.perf_counter() - started
        sets, days, sites, _ = places.sites.shape
        spans = _spans(batch.seasons, _SHRIMP_PER_TASK * windows // batch.capacity, self.threads)
        with self._mapper() as mapped:

            def fill(stage: Callable[[tuple[int, int]], None], pairs: int) -> None:
                list(mapped(stage, _spans(pairs * batch.has_days, pairs, self.threads)))

            fill(partial(describe_places, False), sets * sites)
            fill(partial(describe_places, True), sets * days)
            for stretch in stretches:
                fill(partial(describe, stretch.window), environments * stretch.conditions_shape[1])
                for window in stretch.windows():
                    for rows in mapped(partial(advance, window), spans):
                        progress(rows / windows)
        batch.raise_first_fault(notes.faults)
        return tallies
