"""A result that was saved as JSON is as good as a fresh one."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pandas.testing import assert_frame_equal
from released.cases import RESULTS, STORED, call
from support import ROOT, asg, assert_round_trip

import posthoc
from posthoc.cli import run

MORE = {
    "outcomes": ("compare", "outcomes", {"error_rate": "fdr"}),
    "cloud": ("compare", "repeated", {"method": "percentile", "scores": "marginal"}),
    "available": ("compare", "gaps", {"incomplete": "available"}),
    "fixed df": ("compare", "groups", {"method": "modified-t", "df": np.inf, "n_resamples": 19}),
}


@pytest.mark.parametrize("case", [*RESULTS.values(), *MORE.values()], ids=[*RESULTS, *MORE])
def test_a_loaded_result_shows_what_the_original_did(case, tmp_path):
    assert_round_trip(call(*case), tmp_path, same_figures=True)


def test_a_simulation_loads_and_records_its_version(tmp_path):
    rates = posthoc.simulate({"methods": {"t": {"method": "t"}}, "grid": [{"sizes": [[5, 9]]}]})
    loaded = assert_round_trip(rates, tmp_path)
    assert loaded.settings["version"] == posthoc.__version__
    assert loaded.plot(ax=Figure().add_subplot()).lines


def test_a_users_estimator_loads_without_its_code(tmp_path):
    (tmp_path / "r.json").write_text(asg(method="percentile", estimator=np.median).to_json())
    assert "value of median()" in str(posthoc.load(tmp_path / "r.json"))


@pytest.mark.parametrize("name", [*RESULTS, "with-sensitivity", "rates"])
def test_released_files_load_whole(name, tmp_path):
    stored = json.loads((STORED / f"{name}.json").read_text())
    loaded = posthoc.load(STORED / f"{name}.json")
    again = json.loads(loaded.to_json())
    assert {key: again[key] for key in stored} == stored
    assert_round_trip(loaded, tmp_path)
    if name in RESULTS and RESULTS[name][0] != "calibrate":
        function, design, options = RESULTS[name]
        numbers = [c for c in loaded.table if c in ("estimate", "ci_low", "ci_high", "df2")]
        assert_frame_equal(
            loaded.table[numbers],
            call(function, design, {"method": "auto-0.2"} | options).table[numbers],
        )


def test_a_released_file_says_which_figure_needs_the_values():
    loaded = posthoc.load(STORED / "default.json")
    assert loaded.plot("forest", Figure().add_subplot()).collections
    with pytest.raises(posthoc.InputError, match="raw values"):
        loaded.plot("points")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "a,b\n1,2", "not a posthoc result"),
        (lambda text: '{"name": "other"}', "not a result"),
        (lambda text: "[" * 100_000, "not a posthoc result"),
        (lambda text: text.replace('"schema": 1', '"schema": 2'), "newer posthoc"),
        (lambda text: text.replace('"p_adj"', '"q"'), "lacks 'p_adj'"),
        (lambda text: text.replace('"n": 28', '"n": "many"'), "damaged"),
        (lambda text: json.dumps((c := json.loads(text)) | {"groups": c["groups"][1:]}), "damaged"),
    ],
)
def test_bad_files_name_their_fault(damage, message, tmp_path):
    text = posthoc.compare(posthoc.datasets.cork(), repeated=["north", "east"]).to_json()
    (tmp_path / "r.json").write_text(damage(text))
    with pytest.raises(posthoc.InputError, match=message):
        posthoc.load(tmp_path / "r.json")


def test_show_takes_the_usual_output_flags(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    line = [
        "compare",
        str(STORED / "wide.csv"),
        "--value",
        "p_x",
        "--between",
        "g",
        "--sensitivity",
    ]
    assert run(line) == 0
    first = capsys.readouterr().out
    assert run([*line, "--format", "json", "--output", "~/r.json"]) == 0
    assert run(["show", "~/r.json", "--report", "~/r.html", "--plot", "~/r.png"]) == 0
    assert capsys.readouterr().out == first
    assert "not a menu" in (tmp_path / "r.html").read_text()
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert (
        run(["show", str(STORED / "omnibus.json"), "--format", "csv", "--output", "~/o.csv"]) == 0
    )
    assert pd.read_csv(tmp_path / "o.csv").df2[0] == np.inf
    assert run(["show", str(STORED / "omnibus.json"), "--report", "~/o.html"]) == 2


def test_the_manual_names_every_stored_key():
    from posthoc.model.stored import schema

    page = (ROOT / "docs/reference/stored-results.md").read_text()
    records = [record for record in vars(schema).values() if isinstance(record, schema.Record)]
    assert [key for record in records for key in record.keys if f"`{key}`" not in page] == []
