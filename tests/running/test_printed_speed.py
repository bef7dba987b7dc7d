import re
import time

from gpushrimp.cli import main
from gpushrimp.ensemble import experiment


def test_the_speed_counts_the_checks_and_gives_reading_the_forcing_apart(tmp_path, monkeypatch, capsys):
    clock, hours_taken = time.perf_counter, []

    def slow_down(name, hours):
        step = getattr(experiment, name)
        monkeypatch.setattr(experiment, name, lambda *given: hours_taken.append(hours) or step(*given))

    slow_down("load_all_forcing", 2)
    slow_down("check_against_forcing", 1)
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600 * sum(hours_taken))
    main(["run", "leo2016", "--set", "years=2000", "--set", "replicates=1", "-o", str(tmp_path / "cube.nc")])
    said = re.search(r"\(([\d.]+) s\), after ([\d.]+) s to read the forcing", capsys.readouterr().out)
    assert [float(seconds) // 3600 for seconds in said.groups()] == [1, 2]
