import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA

from geltr_pymoo import GELTRWOA, Contender, InputError, Rules, compare, contender, generate, plan, sweep
from tests.helpers import ROOT, overflowing

SMALL = generate(3, days=3, seed=1)
QUICK = {"runs": 2, "termination": ("n_eval", 150), "progress": False, "bound": "lp"}
VARIANT = """
from geltr_pymoo import GELTRWOA
class Mine(GELTRWOA):
    def schedule(self, progress):
        return {}
algorithm = Mine()
"""


def without_time(rows):
    return rows.drop(columns="seconds")


def stored(folder):
    return {path.name: path.stat().st_mtime_ns for path in (folder / "runs").glob("*.json")}


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A real scheduler and two workers on loopback, started away from the checkout."""
    from distributed import Client

    folder = tmp_path_factory.mktemp("dask")
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "address.json",
    ]
    commands = [["scheduler", "--port", "0"], *2 * [["worker", "--nthreads", "1", "--no-nanny"]]]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command, *common], cwd=folder, stderr=subprocess.DEVNULL)
        for command in commands
    ]
    try:
        wait_for((folder / "address.json").exists)
        with Client(scheduler_file=str(folder / "address.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_results_are_identical_serially_in_parallel_and_on_dask(scheduler, tmp_path):
    (tmp_path / "beside.py").write_text("def shape(progress):\n    return 1 - progress**2\n")
    (tmp_path / "mine.py").write_text("import beside\n" + VARIANT.format("beside.shape(progress)"))
    entrants = [
        "geltr-woa",
        "cma-es",
        "exact",
        GA(pop_size=10),
        tmp_path / "mine.py",
        ROOT / "algorithms" / "thrifty_lateral.py",
    ]
    serial, parallel, cluster = (
        without_time(compare(SMALL, entrants, **QUICK, **where))
        for where in ({"jobs": 1}, {"jobs": 2}, {"scheduler": scheduler})
    )
    assert serial["feasible"].all()
    pd.testing.assert_frame_equal(serial, parallel, check_exact=True)
    pd.testing.assert_frame_equal(serial, cluster, check_exact=True)
    assert plan("example", scheduler=scheduler, progress=False).outlook.equals(
        plan("example", jobs=1, progress=False).outlook
    )


def test_a_row_records_its_run_and_the_study_its_settings(tmp_path):
    rows = compare(SMALL, "geltr-woa", out=tmp_path, jobs=1, **QUICK | {"bound": "proven"})
    row, run = rows.iloc[1], contender("geltr-woa").solve(SMALL, termination=("n_eval", 150), seed=2)
    assert (row["encoding"], row["evaluations"], row["cost"], row["holding"]) == (
        "paper",
        150,
        run.plan.cost.total,
        run.plan.cost.holding,
    )
    assert row["gap"] == row["cost"] / row["bound"] - 1 > 0
    assert row["trace"][-1][1] == pytest.approx(row["cost"])
    study = json.loads((tmp_path / "study.json").read_text())
    assert study == rows.attrs["study"] and study["termination"]["n_max_evals"] == 150 and "pymoo" in study["versions"]
    assert pd.read_csv(tmp_path / "runs.csv", converters={"cost": float})["cost"].equals(rows["cost"])


def test_a_killed_study_resumes_to_the_same_table(tmp_path):
    def command(out):
        study = [
            "paper-6",
            "-a",
            "geltr-woa",
            "-a",
            str(ROOT / "algorithms" / "cosine_woa.py"),
            "--runs",
            "8",
            "--evaluations",
            "6000",
        ]
        return [sys.executable, "-m", "geltr_pymoo", "compare", *study, "--jobs", "2", "--out", str(tmp_path / out)]

    process = subprocess.Popen(command("broken"), stderr=subprocess.DEVNULL, start_new_session=True)
    wait_for(lambda: len(stored(tmp_path / "broken")) >= 3)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    saved = stored(tmp_path / "broken")
    assert len(saved) < 17
    for out in ("broken", "whole"):
        subprocess.run(command(out), check=True, capture_output=True)
    assert saved.items() < stored(tmp_path / "broken").items() and len(stored(tmp_path / "broken")) == 17
    resumed, whole = (without_time(pd.read_csv(tmp_path / out / "runs.csv")) for out in ("broken", "whole"))
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)


def variant(level):
    class Mine(GELTRWOA):
        def schedule(self, progress):
            return level

    return Mine()


@pytest.mark.parametrize(
    "change",
    [
        {"instances": SMALL.replace(shortage_cost=4)},
        {"contenders": variant(0.2)},
        {"termination": ("n_eval", 300)},
        {"rules": Rules(lateral=False)},
    ],
)
def test_a_change_never_reuses_a_stale_result(tmp_path, change):
    first = QUICK | {"instances": SMALL, "contenders": variant(1.5), "jobs": 1}
    before, saved = compare(**first, out=tmp_path), stored(tmp_path)
    assert compare(**first | {"contenders": variant(1.5)}, out=tmp_path).equals(before) and stored(tmp_path) == saved
    after = without_time(compare(**first | change, out=tmp_path))
    assert after.equals(without_time(compare(**first | change))) and not after["cost"].equals(before["cost"])


def test_an_edited_file_is_run_again_and_a_damaged_result_too(tmp_path):
    costs = []
    for level in ("1.5", "0.2", "0.2"):
        (tmp_path / "mine.py").write_text(VARIANT.format(level))
        costs.append(compare(SMALL, tmp_path / "mine.py", out=tmp_path, jobs=1, **QUICK)["cost"].tolist())
        if len(costs) == 2:
            for path in (tmp_path / "runs").iterdir():
                path.write_text(path.read_text()[:30])
    assert costs[0] != costs[1] == costs[2]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failing_contender_costs_no_other_run(tmp_path, jobs):
    (tmp_path / "broken.py").write_text(VARIANT.format("1 / 0"))
    rows = compare(
        {"fine": SMALL, "full": overflowing()}, [tmp_path / "broken.py", "woa"], jobs=jobs, **QUICK | {"runs": 1}
    )
    assert rows["status"].tolist() == ["error", "feasible", "error", "infeasible"]
    assert "ZeroDivisionError" in rows["message"][0] and "rdc_capacity" in rows["message"][3]
    assert rows["cost"].notna().tolist() == [False, True, False, False]


def test_contenders_take_turns_but_rows_are_grouped_by_contender(monkeypatch):
    order, solve = [], Contender.solve

    def noted(self, *args, **kwargs):
        order.append(self.name)
        return solve(self, *args, **kwargs)

    monkeypatch.setattr(Contender, "solve", noted)
    monkeypatch.setattr(Contender, "warm_up", lambda *args: None)
    runs = compare(SMALL, ["woa", "de"], runs=2, termination=("n_gen", 2), jobs=1)
    assert order == ["woa", "de", "woa", "de"]
    assert runs.algorithm.tolist() == ["woa", "woa", "de", "de"]


def test_things_of_one_name_are_kept_apart():
    rows = compare([SMALL, SMALL.replace(shortage_cost=9)], [GA(pop_size=10), GA(pop_size=20)], jobs=1, **QUICK)
    assert rows.groupby(["instance", "algorithm"]).size().tolist() == [2] * 4


def test_a_sweep_sets_or_multiplies_fields_under_each_rule_set():
    fields, both = ["holding_cost", "rdc_holding_cost"], [Rules(), Rules(lateral=False)]
    rows = sweep(SMALL, fields, [1, 3], "order-up-to", rules=both, jobs=1, **QUICK | {"runs": 1})
    assert rows["value"].tolist() == [1, 1, 3, 3] and rows["lateral_units"][1] == 0 < rows["lateral_units"][0]
    assert rows["holding"][2] == pytest.approx(3 * rows["holding"][0])
    doubled = sweep(SMALL, "transport_cost", [2], "order-up-to", times=True, jobs=1, **QUICK)
    assert np.allclose(doubled["transport"], 2 * rows["transport"][0])


@pytest.mark.parametrize(
    "bad", [{"runs": 0}, {"termination": ("evals", 5)}, {"termination": ("n_eval", 0)}, {"jobs": 0}, {"bound": "x"}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        compare(SMALL, "woa", **QUICK | bad)
