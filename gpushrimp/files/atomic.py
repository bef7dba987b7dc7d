"""Output files appear whole or not at all, and replace nothing unasked."""

import os
import secrets
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from gpushrimp.errors import GpushrimpError, InputError
from gpushrimp.files.buckets import Place, PlaceSource, Remote, place_of


def _temporary_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")


def already_exists(place: Place) -> InputError:
    return InputError(
        f"{place}: the file exists. Choose another name, or add --overwrite (overwrite=True in Python)."
    )


def _refuse_existing(path: Place, overwrite: bool) -> None:
    if isinstance(path, Path) and path.is_dir():
        raise InputError(f"{path}: this is a folder. Give the name of a file to write.")
    if isinstance(path, Path) and path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not a regular file. Give the name of a file to write.")
    if not overwrite and path.is_file():
        raise already_exists(path)


def _is_same(one: Place, other: Place) -> bool:
    if isinstance(one, Remote) or isinstance(other, Remote):
        return one == other
    return os.path.exists(one) and os.path.exists(other) and one.samefile(other)


def refuse_replacing(path: PlaceSource, *inputs: PlaceSource) -> None:
    """--overwrite is for old results, never for what the command reads."""
    target = place_of(path)
    if any(_is_same(target, place_of(source)) for source in inputs):
        raise InputError(f"{target}: this file is an input of the command. Write to another name.")


def check_place(path: PlaceSource, *, overwrite: bool = False, may_be_folder: bool = False) -> Place:
    """Fail now, before any long work, if `path` cannot be written later."""
    place = place_of(path)
    if isinstance(place, Remote):
        place.check_writable()
        _refuse_existing(place, overwrite)
        return place
    try:
        if not (may_be_folder and place.is_dir()):
            _refuse_existing(place, overwrite)
        if not place.parent.is_dir():
            raise InputError(
                f"{place}: the folder {place.parent} does not exist. Create it, or write elsewhere."
            )
        probe = _temporary_beside(place)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{place}: cannot write here ({error.strerror}). Choose another place.") from None
    return place


def check_writable(path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """The same, for an output that must be on this machine."""
    if isinstance(place := place_of(path), Remote):
        raise InputError(f"{place}: this output cannot go to a URL. Write a local file, and copy it there.")
    check_place(place, overwrite=overwrite)
    return place


def sync(path: Path) -> None:
    """Wait until the disk has all of a file."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def syncing(path: Path, every_seconds: float) -> Iterator[Callable[[], None]]:
    """Yield what to call as a file grows. Another thread then waits for the disk, unless it still does."""
    last: Future[None] | None = None
    begun = time.monotonic()

    def has_grown() -> None:
        nonlocal last, begun
        if time.monotonic() - begun < every_seconds or (last and not last.done()):
            return
        if last:
            last.result()  # the system reports a failure only once
        try:
            last = thread.submit(sync, path)
        except RuntimeError:  # no thread can start once the main one has ended
            sync(path)
        begun = time.monotonic()

    with ThreadPoolExecutor(1) as thread:
        yield has_grown
        if last:
            last.result()


def put_in_place(written: Path, place: Place, *, overwrite: bool) -> None:
    """Make a whole file the output, in one step."""
    if isinstance(place, Remote):
        _refuse_existing(place, overwrite)
        return place.upload(written)
    sync(written)
    _refuse_existing(place, overwrite)
    written.replace(place)


@contextmanager
def atomic_path(path: PlaceSource, *, overwrite: bool = False) -> Iterator[Path]:
    """Yield a temporary path, which becomes `path` if the block ends well."""
    place = check_place(path, overwrite=overwrite)
    temporary = _temporary_beside(
        place if isinstance(place, Path) else Path(tempfile.gettempdir(), place.name)
    )
    try:
        yield temporary
        put_in_place(temporary, place, overwrite=overwrite)
    except OSError as error:
        raise GpushrimpError(
            f"{place}: writing failed ({error.strerror or error}). Free some space, or write elsewhere."
        ) from error
    finally:
        temporary.unlink(missing_ok=True)
