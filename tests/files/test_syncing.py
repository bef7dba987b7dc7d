"""Waiting for the disk on another thread."""

import errno
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpushrimp
from gpushrimp.errors import GpushrimpError
from gpushrimp.files import atomic
from gpushrimp.files.atomic import syncing
from gpushrimp.output import writing
from gpushrimp.running import journal

CONFIG = {"extends": "leo2016", "years": 2000, "replicates": 6, "parameters": {"season.days": 20}}


def test_the_writer_goes_on_while_the_disk_is_busy_and_waits_at_the_end(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    is_free, synced = threading.Event(), []
    monkeypatch.setattr(os, "fsync", lambda _: synced.append(is_free.wait(30)))
    with syncing(tmp_path / "file", 0) as has_grown:
        for _ in range(5):
            has_grown()
        assert synced == []
        is_free.set()
    assert synced == [True]


def test_where_no_thread_can_start_the_writer_waits_itself(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    ended, synced = ThreadPoolExecutor(1), []
    ended.shutdown()
    monkeypatch.setattr(atomic, "ThreadPoolExecutor", lambda _: ended)
    monkeypatch.setattr(os, "fsync", synced.append)
    with syncing(tmp_path / "file", 0) as has_grown:
        has_grown()
    assert len(synced) == 1


def test_a_cube_that_the_disk_once_refused_is_not_published_and_its_seasons_are_kept(tmp_path, monkeypatch):
    def failing_once(descriptor):
        if threading.current_thread() is not threading.main_thread() and failures:
            raise failures.pop()

    failures, output = [OSError(errno.EIO, "Input/output error")], tmp_path / "cube.nc"
    monkeypatch.setattr(writing, "_SYNC_SECONDS", 0)
    monkeypatch.setattr(journal, "_SYNC_SECONDS", float("inf"))
    monkeypatch.setattr(os, "fsync", failing_once)
    with pytest.raises(
        GpushrimpError, match=r"(?s)writing failed \(Input/output error\).*6 of 6 seasons are kept"
    ):
        gpushrimp.run(CONFIG, output=output, batch_size=2)
    assert not output.exists()
    with gpushrimp.run(CONFIG, output=output, resume=True) as cube:
        assert cube.emigrated.equals(gpushrimp.run(CONFIG).emigrated)
