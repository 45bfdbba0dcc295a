import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats
from support import ROOT, samples

import posthoc
from posthoc import InputError, progress
from posthoc.distributions import skew_t
from posthoc.distributions.skew_t_model import Model
from posthoc.simulation import runner
from posthoc.simulation.population import marginal_value
from posthoc.simulation.shapes import Shape
from posthoc.simulation.study import load_study

# Two scenarios of nine chunks each, of which the last is short.
STUDY = """
replications = 2100
[methods]
default = { n_resamples = 319 }
yuen = { method = "t" }
[[grid]]
levels = 4
sizes = 20
shifts = [0, { first = 1 }]
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def expected(study):
    return posthoc.simulate(study).table


def rates(method, grid, replications=4000):
    table = posthoc.simulate(
        {"replications": replications, "methods": {"m": method}, "grid": [grid]}
    ).table
    return table.pivot(index=["scenario", "family"], columns="measure", values="value")


@pytest.mark.parametrize(
    "grid",
    [
        {"sizes": [[10, 15, 20, 30]], "spreads": [1, {"from": 4, "to": 1}]},
        {"levels": 8, "sizes": 12},
        {
            "design": "repeated",
            "levels": 4,
            "sizes": [11, 25],
            "correlation": 0.5,
            "spreads": [{"from": 4, "to": 1}],
        },
        {"levels": 4, "sizes": 15, "shifts": [[0, 0, 3, 3]]},
        {"design": "within-within", "levels": [[2, 3]], "sizes": 20, "correlation": 0.5},
        {
            "design": "mixed",
            "levels": [[2, 3]],
            "sizes": [[12, 24]],
            "spreads": [[3, 3, 3, 1, 1, 1]],
        },
    ],
    ids=str,
)
def test_the_default_holds_its_level(grid):
    found = rates({"n_resamples": 319}, {**grid, "distribution": ["normal", "g-and-h:0.5,0.5"]})
    assert found.fwe.between(0.025, 0.07).all(), found.fwe
    assert (found.coverage >= 0.93).all()


@pytest.mark.parametrize(
    "grid",
    [
        {"levels": 6, "sizes": 30, "distribution": "rating"},
        {"levels": 3, "sizes": 65, "spreads": [[2, 1.5, 1]], "distribution": "rating:0.7,0.3"},
        {
            "design": "repeated",
            "levels": 3,
            "sizes": 22,
            "correlation": 0.4,
            "shifts": [[0, 0, 1]],
            "distribution": "rating",
        },
    ],
    ids=str,
)
def test_signflip_holds_its_level_on_ratings(grid):
    found = rates({"method": "signflip", "n_resamples": 319}, grid)
    assert found.fwe.between(0.025, 0.07).all(), found.fwe
    assert (found.coverage >= 0.93).all()


def test_modified_t_holds_its_level_when_the_shape_is_known():
    method = {"method": "modified-t", "known": True, "n_resamples": 319}
    assert (
        rates(method, {"levels": 3, "sizes": 10, "distribution": "skew-t:1,3"})
        .fwe.between(0.03, 0.07)
        .all()
    )


def test_rates_match_normal_theory():
    found = rates({"method": "tukey"}, {"levels": 2, "sizes": 10, "shifts": [0, [0.3, 0]]}, 20_000)
    critical, shifted = stats.t.isf(0.025, 18), stats.nct(18, 0.3 * 5**0.5)
    assert found.fwe.iloc[0] == pytest.approx(0.05, abs=0.005)
    assert found.any_power.iloc[1] == pytest.approx(shifted.sf(critical), abs=0.007)
    assert found.directional.iloc[1] == pytest.approx(shifted.cdf(-critical), abs=0.002)
    assert found.coverage.iloc[1] == pytest.approx(0.95, abs=0.005)
    assert found.efficiency.iloc[0] == pytest.approx(1)
    median = rates({"method": "t", "estimator": "quantile"}, {"levels": 2, "sizes": 201})
    assert median.efficiency.iloc[0] == pytest.approx(2 / np.pi, abs=0.04)


@pytest.mark.parametrize(
    "method",
    [
        {},
        {"scores": "marginal"},
        {"estimator": "mean"},
        {"method": "percentile", "n_resamples": 319},
    ],
    ids=str,
)
def test_the_null_is_true_for_each_estimand(method):
    grid = {
        "design": "repeated",
        "levels": 3,
        "sizes": 400,
        "spreads": [[4, 2, 1]],
        "distribution": "exponential",
        "correlation": 0.3,
    }
    assert rates({"method": "t", **method}, grid, 1000).fwe.iloc[0] < 0.08


def test_population_values_and_shapes():
    for shape, value in (("g-and-h:0.5,0", 0.034), ("g-and-h:0.5,0.5", -0.026)):
        assert marginal_value(Shape.parse(shape), posthoc.estimators.mom, Model()) == pytest.approx(
            value, abs=2e-3
        )
    z = np.array([-3.0, -0.4, 1.1, 2.5])
    np.testing.assert_allclose(
        skew_t.cdf(Shape.parse("skew-t:2,3")(z), 2, 3), stats.norm.cdf(z), rtol=1e-4
    )
    x = Shape.parse("contaminated")(z)
    np.testing.assert_allclose(
        0.9 * stats.norm.cdf(x) + 0.1 * stats.norm.cdf(x / 10), stats.norm.cdf(z), rtol=1e-4
    )
    assert Shape.parse("rating")(z).tolist() == [1, 3, 4, 5]


def test_all_methods_see_the_same_samples():
    methods = {"a": {"method": "tukey"}, "b": {"method": "scheffe"}}
    table = posthoc.simulate({"methods": methods, "grid": [{"levels": 2, "sizes": 5}]}).table
    assert (table.groupby("measure").value.nunique() == 1).all()


def test_an_interrupted_run_resumes_without_repeating_work(study, expected, tmp_path, monkeypatch):
    real, calls = runner.run_chunk, []

    def counting(chunk):
        calls.append((chunk.scenario_number, chunk.number))
        if len(calls) == 12:
            raise KeyboardInterrupt
        return real(chunk)

    monkeypatch.setenv("POSTHOC_THREADS", "1")
    monkeypatch.setattr(runner, "run_chunk", counting)
    with pytest.raises(KeyboardInterrupt):
        posthoc.simulate(study, checkpoint=tmp_path / "saved")
    assert_frame_equal(
        posthoc.simulate(study, checkpoint=tmp_path / "saved").table, expected, check_exact=True
    )
    assert len(calls) == 19 == len(set(calls)) + 1


def saved_chunks(path):
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as connection:
            return connection.execute("SELECT count(*) FROM chunks").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def test_a_killed_command_resumes(study, expected, tmp_path):
    saved = tmp_path / "saved"
    command = [sys.executable, "-m", "posthoc", "simulate", study, "--checkpoint", saved]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while saved_chunks(saved) < 3 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    assert 3 <= saved_chunks(saved) < 18
    assert_frame_equal(posthoc.simulate(study, checkpoint=saved).table, expected, check_exact=True)


def test_format_1_progress_opens(tmp_path):
    """Written out by hand, as a released version would have left it."""
    small = {
        "replications": 250,
        "methods": {"m": {"method": "t"}},
        "grid": [{"levels": 2, "sizes": 5}],
    }
    settings = (
        '[["m"], {"alpha": 0.05, "grid": [{"levels": 2, "sizes": 5}], '
        '"methods": {"m": {"method": "t"}}, "replications": 250, "seed": 0}]'
    )
    sums = "[[250, 100, NaN, NaN, NaN, 200, 0, 250, 2, 1, 1, 1, 1]]"
    with closing(sqlite3.connect(tmp_path / "saved")) as connection, connection:
        connection.execute("CREATE TABLE study (format INTEGER, settings TEXT)")
        connection.execute(
            "CREATE TABLE chunks (scenario INTEGER, chunk INTEGER, sums TEXT, "
            "PRIMARY KEY (scenario, chunk))"
        )
        connection.execute("INSERT INTO study VALUES (1, ?)", [settings])
        connection.execute("INSERT INTO chunks VALUES (0, 0, ?)", [sums])
    assert posthoc.simulate(small, checkpoint=tmp_path / "saved").table.value.tolist() == [
        0.4,
        0.8,
        0,
        0.5,
    ]
    with pytest.raises(InputError, match="study has changed"):
        posthoc.simulate(small | {"seed": 1}, checkpoint=tmp_path / "saved")
    assert saved_chunks(tmp_path / "saved") == 1
    assert posthoc.simulate(small, checkpoint=tmp_path / "saved", restart=True).table.value[0] < 0.2
    with closing(sqlite3.connect(tmp_path / "saved")) as connection, connection:
        connection.execute("UPDATE study SET format = 2")
    with pytest.raises(InputError, match="newer posthoc"):
        posthoc.simulate(small, checkpoint=tmp_path / "saved")


def test_another_file_is_never_taken_for_progress(study, tmp_path):
    (tmp_path / "notes").write_text("precious " * 50)
    with pytest.raises(InputError, match="Cannot use"):
        posthoc.simulate(study, checkpoint=tmp_path / "notes", restart=True)
    assert (tmp_path / "notes").read_text() == "precious " * 50


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_a_dask_cluster_gives_the_same_results_even_if_a_worker_dies(
    study, expected, tmp_path, monkeypatch
):
    import os
    import signal
    from contextlib import nullcontext

    from distributed import Client, LocalCluster

    from posthoc.cli import run

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(label, done, total):
            if victims and 5 <= done < total:
                os.kill(victims.pop(), signal.SIGKILL)

        monkeypatch.setattr(runner, "progress_bar", lambda log: nullcontext())
        with progress.watched_by(kill_midway):
            assert_frame_equal(
                posthoc.simulate(study, executor=client).table, expected, check_exact=True
            )
        assert not victims
        out = tmp_path / "rates.json"
        assert (
            run(
                [
                    "simulate",
                    str(study),
                    "--scheduler",
                    cluster.scheduler_address,
                    "--format",
                    "json",
                    "--output",
                    str(out),
                ]
            )
            == 0
        )
        assert [
            row["value"] for row in json.loads(out.read_text())["rates"]
        ] == expected.value.tolist()
        data = {f"y{i}": np.random.default_rng(i).normal(size=20) for i in range(9)} | {
            "g": [1, 2] * 10
        }
        tables = [
            posthoc.compare(data, value="y*", between="g", executor=e).table for e in (client, None)
        ]
        assert_frame_equal(*tables, check_exact=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spread": 2}, "Did you mean 'spreads'"),
        ({"sizes": [[5, 5, 5]]}, "2 numbers"),
        ({"sizes": 1}, "at least 2"),
        ({"distribution": "g-and-h:1"}, "takes g and h"),
        ({"correlation": 0.5}, "only to designs with repeated"),
        ({"design": "repeated", "correlation": 1.5}, "no correlation matrix"),
        ({"design": "repeated"}, "method 'm'.*independent groups"),
        ({"methods": ["x"]}, "no method in the study"),
        ({"replications": 10**12}, "past the limit"),
    ],
)
def test_bad_studies(change, message):
    with pytest.raises(InputError, match=message):
        posthoc.simulate(
            {"methods": {"m": {"method": "tukey"}}, "grid": [{"levels": 2, "sizes": 5, **change}]}
        )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "studies").glob("*.toml")), ids=lambda path: path.stem
)
def test_the_shipped_studies_load(path):
    assert load_study(path).scenarios


def test_calibrate_sees_unequal_spread_and_hides_the_datas_differences():
    groups = samples(0, (10, 40, 40), gap=0)
    groups["g0"] *= 5
    keywords = {"method": ["signflip", "tukey"], "replications": 1000, "shift": 20}
    result = posthoc.calibrate(groups, **keywords)
    value = result.table.set_index(["scenario", "method", "measure"]).value
    assert value[1, "signflip", "fwe"] < 0.09 < 0.2 < value[1, "tukey", "fwe"]
    assert value[2, "signflip", "any_power"] > 0.9
    moved = posthoc.calibrate(groups | {"g1": groups["g1"] + 50}, **keywords)
    assert_frame_equal(moved.table, result.table, atol=2e-3)
    assert "p_adj" not in result.to_json()
