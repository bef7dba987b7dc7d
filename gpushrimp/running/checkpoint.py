"""The folder beside an output that holds a run until its cube is whole, and keeps other runs away."""

import hashlib
import json
import shutil
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import filelock

from gpushrimp.errors import InputError
from gpushrimp.files.atomic import already_exists, atomic_path, put_in_place, sync
from gpushrimp.files.buckets import Place, Remote
from gpushrimp.files.versions import check_format_version
from gpushrimp.output.opening import is_stored, previous_store, unfinished_folder
from gpushrimp.output.stored import ZARR_ROOTS, holds_zarr, names_zarr
from gpushrimp.running.fingerprint import Fingerprint
from gpushrimp.running.journal import Journal, seasons_in
from gpushrimp.running.order import Numbering

# Version 2 may hold a shard, an extension, a calibration, or variables that 0.1.0 would take for damage.
CHECKPOINT_FORMAT_VERSION = 2
RESTART = "start again with --overwrite and no --resume (overwrite=True in Python)"
HEARTBEAT_SECONDS = 30.0  # the longest that a run in a bucket is silent
SILENT_SECONDS = 4 * HEARTBEAT_SECONDS  # after which it is taken to have died
_MANIFEST, _ATTEMPT = "run.json", "attempt.json"
_LOCK_SECONDS = 0.2  # `status` holds the lock for an instant


def identity_of(place: Place) -> list[Any] | None:
    """Enough to tell whether a file or a store is still the one that was seen before."""
    if holds_zarr(place):
        root = next(place / name for name in ZARR_ROOTS if (place / name).is_file())
        return [hashlib.sha256(root.read_bytes()).hexdigest()]
    if isinstance(place, Remote):
        return place.identity()
    return [place.stat().st_size, place.stat().st_mtime_ns] if place.exists() else None


class Manifest(NamedTuple):
    """What a checkpoint's blocks are."""

    fingerprint: Fingerprint
    variables: dict[str, tuple[int, ...]]  # each one's shape in a season, in the order they are stored
    replaces: list[Any] | None  # the identity of the file that the user allowed this run to overwrite


class Attempt(NamedTuple):
    """What `status` is told of the last process that worked on a run. Times are seconds since 1970."""

    seasons: int | None  # of the whole job, if that is known
    seasons_before: int
    started: float
    updated: float
    has_stopped: bool = False


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


class Checkpoint:
    output: Place
    kept_at: Place
    folder: Path  # where the work is done

    def __init__(self, output: Path) -> None:
        self.output = output
        self.folder = self.kept_at = unfinished_folder(output)

    @property
    def blocks(self) -> Path:
        return self.folder / "blocks"

    @property
    def draft(self) -> Path:
        """The output, while it is written."""
        return self.folder / "draft"

    @property
    def has_work(self) -> bool:
        return self.blocks.exists() and self.blocks.stat().st_size > 0

    @contextmanager
    def held(self) -> Iterator[None]:
        """The system frees the lock when its process dies. A folder with no work in it is not left behind."""
        lock_path = self.folder / "lock"
        lock = filelock.FileLock(lock_path, timeout=_LOCK_SECONDS)
        try:
            self.folder.mkdir(exist_ok=True)
            lock.acquire()
            lock_path.stat()  # a run that has just ended took its lock file with it
        except (filelock.Timeout, FileNotFoundError):
            lock.release()
            raise InputError(
                f"{self.output}: another run is writing this file. Wait for it, or choose another name."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot keep finished batches here ({error.strerror}). Choose another output."
            ) from None
        try:
            self._clear_drafts()
            yield
        finally:
            with suppress(OSError):
                self._clear_drafts()
                if not self.has_work:
                    self.discard()
                    lock_path.unlink()  # while it is held, where the system allows that
            lock.release()
            with suppress(OSError):
                self.folder.rmdir()

    def is_held(self) -> bool | None:
        """Whether a process is at work here. None if that cannot be told."""
        try:
            import fcntl

            with (self.folder / "lock").open("rb") as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            return False
        except (OSError, ImportError):
            return None
        return False

    def _clear_drafts(self) -> None:
        self.mend_swap()
        for draft in (self.draft, self.draft.with_suffix(".zarr")):
            _remove(draft)

    def discard(self) -> None:
        for path in (self.blocks, *self.folder.glob(".*.json.*.tmp")):
            path.unlink(missing_ok=True)
        for name in (_MANIFEST, _ATTEMPT):
            (self.kept_at / name).unlink(missing_ok=True)

    def _store(self, name: str, record: dict[str, Any]) -> None:
        if name == _ATTEMPT:  # not worth waiting for the disk
            (self.folder / name).write_text(json.dumps(record), encoding="utf-8")
            return
        with atomic_path(self.folder / name) as temporary:
            temporary.write_text(json.dumps(record, indent=1), encoding="utf-8")

    def start(self, manifest: Manifest) -> None:
        self.discard()
        stamp = {"gpushrimp_format": "checkpoint", "format_version": CHECKPOINT_FORMAT_VERSION}
        self._store(_MANIFEST, stamp | manifest._asdict() | {"fingerprint": manifest.fingerprint._asdict()})

    @property
    def is_started(self) -> bool:
        return (self.kept_at / _MANIFEST).is_file()

    def read(self) -> Manifest:
        try:
            stored = json.loads((self.kept_at / _MANIFEST).read_bytes())
            version = stored["format_version"]
            check_format_version(self.kept_at / _MANIFEST, "checkpoint", version, CHECKPOINT_FORMAT_VERSION)
            variables = {name: tuple(shape) for name, shape in stored["variables"].items()}
            return Manifest(Fingerprint.from_stored(stored["fingerprint"]), variables, stored["replaces"])
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise self.damaged() from None

    def damaged(self) -> InputError:
        return InputError(
            f"{self.kept_at / _MANIFEST}: this file is missing or damaged, so the run cannot be resumed. "
            f"Restore it, or {RESTART}."
        )

    def _open_journal(self, manifest: Manifest, order: Numbering, results_version: int) -> Journal:
        return Journal(self.blocks, order, manifest.variables, results_version)

    @contextmanager
    def journal(self, manifest: Manifest, order: Numbering, results_version: int) -> Iterator[Journal]:
        self._attempt = Attempt(order.seasons or None, 0, time.time(), time.time())
        with closing(self._open_journal(manifest, order, results_version)) as journal:
            self._attempt = self._attempt._replace(seasons_before=journal.seasons_kept, started=time.time())
            self.write_attempt()
            yield journal

    def write_attempt(self, *, has_stopped: bool = False) -> None:
        self._store(_ATTEMPT, self._attempt._replace(updated=time.time(), has_stopped=has_stopped)._asdict())

    def read_attempt(self) -> Attempt | None:
        """Release 0.1.0 kept none."""
        try:
            stored = json.loads((self.kept_at / _ATTEMPT).read_bytes())
            return Attempt._make(stored[name] for name in Attempt._fields)
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None

    def seasons_kept(self, manifest: Manifest) -> int:
        """Without disturbing a run that is at work."""
        try:
            with self.blocks.open("rb") as file:
                return seasons_in(file, manifest.variables)
        except FileNotFoundError:
            return 0

    def last_block_time(self) -> float | None:
        with suppress(OSError):
            return self.blocks.stat().st_mtime
        return None

    def publish(self, *, overwrite: bool) -> None:
        """Make the draft the output. Whenever this is stopped, the old output or the new one is whole."""
        if not names_zarr(self.output):
            return put_in_place(self.draft, self.output, overwrite=overwrite)
        from gpushrimp.output.zarr_writing import as_zarr

        as_zarr(self.draft, self.draft.with_suffix(".zarr"))
        self.draft.unlink()
        if not overwrite and is_stored(self.output):
            raise already_exists(self.output)
        self._swap(self.draft.with_suffix(".zarr"))

    def _swap(self, store: Path) -> None:
        assert isinstance(self.output, Path)
        for path in (path for path in store.rglob("*") if path.is_file()):
            sync(path)
        if is_stored(self.output):
            self.output.rename(previous_store(self.output))
        store.rename(self.output)
        self.mend_swap()

    def mend_swap(self) -> None:
        """Put the old store back, unless the new one is in place."""
        assert isinstance(self.output, Path)
        previous = previous_store(self.output)
        if previous.exists() and not self.output.exists():
            previous.rename(self.output)
        if previous.exists():  # renamed first, so that a half-removed store is never put back
            _remove(previous.replace(self.folder / "replaced"))
        _remove(self.folder / "replaced")


def checkpoint_of(output: Place) -> Checkpoint:
    if isinstance(output, Path):
        return Checkpoint(output)
    from gpushrimp.running.bucket_checkpoint import BucketCheckpoint

    return BucketCheckpoint(output)
