"""One run: check everything, simulate block by block, and keep the values in memory or in a file."""

import hashlib
import math
import os
import platform
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gpushrimp.config.loading import Config
from gpushrimp.config.values import check_whole
from gpushrimp.ensemble.backends import BACKENDS, choose_backend
from gpushrimp.ensemble.experiment import Experiment, prepare
from gpushrimp.ensemble.results import Values
from gpushrimp.errors import InputError, warn
from gpushrimp.files.buckets import PlaceSource, place_of
from gpushrimp.output.layout import CubeLayout
from gpushrimp.output.provenance import simulated_on
from gpushrimp.output.stored import Source
from gpushrimp.running import gpus, resources
from gpushrimp.running.block_sizes import Done
from gpushrimp.running.extending import Extension
from gpushrimp.running.fingerprint import fingerprint_of
from gpushrimp.running.finished_cubes import FinishedCube
from gpushrimp.running.journal import Journal
from gpushrimp.running.local import simulate_here
from gpushrimp.running.log import note, showing_progress
from gpushrimp.running.order import Order, Remaining
from gpushrimp.running.shards import Part, Shard
from gpushrimp.running.stores import Destination, InMemory, season_shapes
from gpushrimp.running.work import Work
from gpushrimp_kernels.batch import Backend

if TYPE_CHECKING:
    from distributed import Client


class Engine(NamedTuple):
    simulate: Callable[..., None]  # as `simulate_here`, without its back end
    description: str
    backend: Backend | None  # None for a cluster


class Options(NamedTuple):
    output: PlaceSource | None = None
    overwrite: bool = False
    backend: str = "auto"
    threads: int | None = None
    batch_size: int | None = None
    progress: bool | None = None
    resume: bool = False
    scheduler: str | None = None
    client: "Client | None" = None
    shard: Shard | None = None
    extend: bool = False
    # A command may start workers, which import the main module again. A user's script may not bear that.
    is_command: bool = False


class Finished(NamedTuple):
    experiment: Experiment
    layout: CubeLayout
    values: Values  # empty if they went to a file
    backend: str
    seconds: float
    shrimp_hours: float
    seasons: int  # simulated this time, as the seconds and the shrimp-hours are
    part: Part | None = None


def check_options(options: Options) -> None:
    for name in ("resume", "shard", "extend"):
        if getattr(options, name) and options.output is None:
            raise InputError(f"{name}: this needs an output file. Give -o (output= in Python).")
    if options.shard and options.extend:
        raise InputError(
            "--shard and --extend cannot be used together. Run the new years or scenarios in parts as a "
            "config of their own, merge those, and then merge the two cubes."
        )
    if options.scheduler is not None and options.client is not None:
        raise InputError("scheduler and client both name a cluster. Give one of them.")
    if options.batch_size is not None:
        check_whole(options.batch_size, "batch_size", 1, 10**9)


def local_backend(options: Options) -> Backend | None:
    """On a cluster, each worker chooses its own."""
    if (options.scheduler is None and options.client is None) or options.backend not in BACKENDS:
        return choose_backend(options.backend, options.threads, note)
    if options.threads is not None:
        warn("threads has no effect on a cluster. Start the workers with `dask worker --nthreads N`.")
    return None


@contextmanager
def engine_for(options: Options, backend: Backend | None, seasons: int) -> Iterator[Engine]:
    client = options.client
    with ExitStack() as stack:
        if backend is not None and seasons >= gpus.FEWEST_SEASONS and (count := gpus.gpu_count(backend)) > 1:
            if options.is_command and gpus.has_dask_cuda():
                note(f"starting a dask-cuda worker on each of {count} GPUs")
                backend, client = None, stack.enter_context(gpus.worker_per_gpu())
            else:
                note(
                    f"using one of {count} GPUs. With the multi-gpu extra (dask-cuda) installed, "
                    "`gpushrimp run` uses them all; in Python, pass client=Client(LocalCUDACluster())."
                )
        if backend is not None:
            yield Engine(partial(simulate_here, backend), backend.description, backend)
            return
        from gpushrimp.running.cluster import connected, simulate_on_cluster

        client = stack.enter_context(connected(options.scheduler, client))
        # The lock on an output makes its name this run's alone, and the same again when it is resumed.
        place = place_of(options.output) if options.output else None
        whose = f"{platform.node()}:{place.resolve()}" if isinstance(place, Path) else secrets.token_hex()
        name = f"gpushrimp-{hashlib.sha256(os.fsencode(whose)).hexdigest()[:16]}"
        simulate = partial(simulate_on_cluster, client, name, options.backend, note)
        yield Engine(simulate, f"a Dask cluster ({options.backend} back end)", None)


class _Job:
    def __init__(self, config: Config, options: Options, destination: Destination | None) -> None:
        self.options, self.destination = options, destination
        self.backend = local_backend(options)
        if destination is None or not destination.resume:  # else the work may be done already
            self.check_resources(config.name, resources.least_needs(config))
        started = time.perf_counter()
        self.experiment = prepare(config)
        self.most = int(min(options.batch_size or math.inf, resources.most_seasons_a_block(self.experiment)))
        self.checking_seconds = time.perf_counter() - started - self.experiment.reading_seconds

    def check_resources(self, name: str, needs: resources.Needs) -> None:
        if self.options.shard is not None:
            needs = needs._replace(cube_bytes=needs.cube_bytes // self.options.shard.parts)
        if self.destination is not None:
            checkpoint = self.destination.checkpoint
            held_bytes = checkpoint.blocks.stat().st_size if checkpoint.blocks.exists() else 0
            resources.check_disk(name, needs, checkpoint.folder.parent, held_bytes)
        resources.check_memory(name, needs, holds_cube=self.destination is None)

    def layout(self) -> CubeLayout:
        started = time.perf_counter()
        self.check_resources(
            self.experiment.config.name, resources.needs_of(self.experiment, self.most, self.backend)
        )
        layout = CubeLayout.of(self.experiment, "")
        self.checking_seconds += time.perf_counter() - started
        return layout

    def fill(
        self, engine: Engine, layout: CubeLayout, store: InMemory | Journal, remaining: Remaining
    ) -> Finished:
        seasons, shrimp_hours, started = remaining.seasons, 0.0, time.perf_counter()

        def keep(done: Done) -> None:
            nonlocal shrimp_hours
            store.append(done)
            shrimp_hours += done.values["shrimp_hours"].sum()

        options = self.options
        where = engine.description + (f", as part {options.shard}" if options.shard else "")
        with showing_progress(remaining, where, options.progress, at_once=options.is_command) as progress:
            engine.simulate(self.experiment, remaining, self.most, keep, progress)
        seconds, backends = self.checking_seconds + time.perf_counter() - started, "; ".join(store.backends)
        seconds -= self.backend.compiling_seconds if self.backend else 0
        layout = replace(layout, attrs=layout.attrs | simulated_on(backends))
        return Finished(self.experiment, layout, {}, backends, seconds, shrimp_hours, seasons)

    def into_memory(self) -> Finished:
        layout, order = self.layout(), Order(self.experiment.shape)
        with engine_for(self.options, self.backend, order.seasons) as engine:
            store = InMemory({name: layout.shape_of(name) for name in layout.simulated})
            return self.fill(engine, layout, store, Remaining(order))._replace(values=store.values)

    def work(self, extended: FinishedCube | None) -> Work:
        if extended is not None:
            return Extension(extended, self.experiment, CubeLayout.of(self.experiment, ""))
        shard = self.options.shard
        return Work(Order(self.experiment.shape)) if shard is None else Part(self.experiment, shard)

    def into_file(self, destination: Destination, extended: FinishedCube | None) -> Finished:
        experiment, work = self.experiment, self.work(extended)
        order, part = work.order, work if isinstance(work, Part) else None
        fingerprint = fingerprint_of(experiment).marked(work.marks)
        idle = ""
        if extended is not None and not order.seasons:
            destination.forget_spent_extension(fingerprint)
            idle = "already has every season of this config: there is nothing to add"
        elif destination.is_finished(
            fingerprint, lambda: destination.how_run_differs(experiment, fingerprint, work.marks)
        ):
            idle = "is already finished: there is nothing to resume"
        if idle:
            note(f"{destination.output} {idle}")
            return Finished(experiment, CubeLayout.of(experiment, ""), {}, "", 0.0, 0.0, 0, part)
        layout = destination.layout_to_fill(work.layout_to_fill(self.layout()))
        # The cluster comes first, so that a wrong address does not cost the run that --overwrite discards.
        with (
            engine_for(self.options, self.backend, order.seasons) as engine,
            destination.journal(season_shapes(layout), order, fingerprint) as journal,
        ):
            remaining = Remaining(order, journal.finished)
            if kept := order.seasons - remaining.seasons:
                note(f"resuming: {kept:,} of {order.seasons:,} seasons are finished")
            finished, started = self.fill(engine, layout, journal, remaining), time.perf_counter()
            destination.publish(work, finished.layout, journal, fingerprint)
            return finished._replace(seconds=finished.seconds + time.perf_counter() - started, part=part)


def run_job(config: Config, options: Options) -> Finished:
    check_options(options)
    if options.output is None:
        return _Job(config, options, None).into_memory()
    flags = {name: getattr(options, name) for name in ("resume", "overwrite", "extend")}
    destination = Destination(options.output, inputs=config.forcing_files, **flags)
    with destination.claimed():
        extended = FinishedCube(Source(destination.output)) if options.extend else None
        former = extended.origins[0].fingerprint if extended and extended.origins else None
        job = _Job(destination.config_to_run(config, former), options, destination)
        return job.into_file(destination, extended)
