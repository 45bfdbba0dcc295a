import io
import json
import shlex
import signal
import subprocess
import sys

import pandas as pd
import pytest
from support import CORK, SIDES, cork, long, samples, shared

from posthoc.cli import run

WIDE = f"{shlex.quote(str(CORK))} --repeated {' '.join(SIDES)}"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        assert run(shlex.split(line)) == status, capsys.readouterr().err
        return capsys.readouterr()

    return call


def comparisons(cli, line):
    return pd.DataFrame(json.loads(cli(f"compare {line} --format json").out)["comparisons"])


def test_the_command_mirrors_the_library(cli):
    result = cork(method="percentile", estimator="mom", n_resamples=1999, rng=5)
    line = f"compare {WIDE} --method percentile --estimator mom --resamples 1999 --seed 5 --format"
    assert cli(f"{line} json").out == result.to_json() + "\n"
    assert cli(f"{line} csv").out == result.to_csv()
    assert result.to_markdown().startswith(cli(f"{line} markdown").out.strip())
    assert str(result).startswith(cli(f"{line} text").out.strip())


def test_contrast_flags(cli):
    assert comparisons(cli, f"{WIDE} --pair west north --pair east south").contrast.tolist() == [
        "west - north",
        "east - south",
    ]
    table = comparisons(cli, f"{WIDE} --weights 'n: north=1; east=-1/2; west=-0.5'")
    assert (
        table.estimate[0]
        == cork(contrasts={"n": {"north": 1, "east": -0.5, "west": -0.5}}).table.estimate[0]
    )


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CORK.read_bytes())))
    assert "south is higher than west" in cli(f"compare - --repeated {' '.join(SIDES)}").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare nowhere.csv --groups a b", "Cannot open"),
        (f"compare {WIDE} nort", "Did you mean 'north'"),
        (f"compare {WIDE} --method tukey", "independent groups"),
        (f"compare {WIDE} --method t --resamples 99", "does not apply"),
        (f"compare {WIDE} --alpha much", "alpha"),
        (f"compare {WIDE} --seed x", "seed"),
        (f"compare {WIDE} --colour red", "--colour"),
        (f"compare {WIDE} --kind forest", "need --plot"),
        (f"compare {WIDE} --plot a.gif", ".png"),
        (f"compare {WIDE} --report no/such/a.html", "existing folder"),
        (f"compare {WIDE} --weights oops", "Write --weights"),
        (f"omnibus {WIDE} --centre mean", "does not apply"),
        ("simulate nowhere.toml", "Cannot read the study"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, line, message):
    out, err = cli(line, 2)
    assert not out
    assert message in err
    assert err.count("\n") == 1


def test_a_figure_that_does_not_suit_the_result_is_refused_after_the_numbers(cli):
    out, err = cli(f"compare {WIDE} --plot a.png --kind fit", 2)
    assert "north is higher" in out
    assert "modified-t" in err


def test_outputs_never_replace_the_input_and_are_written_whole(cli, tmp_path, monkeypatch):
    (tmp_path / "data.csv").write_bytes(CORK.read_bytes())
    (tmp_path / "link.html").symlink_to("data.csv")
    for flag in ("--output ./data.csv", "--report link.html"):
        assert "never overwritten" in cli(f"compare data.csv --repeated north east {flag}", 2).err
    (tmp_path / "out.csv").write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert "No space" in cli("compare data.csv --repeated north east --output out.csv", 2).err
    assert (tmp_path / "out.csv").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "link.html", "out.csv"]


def test_labels_stay_text(cli, tmp_path):
    labels = ["=1+1", "@x|*y*", "\x1b[31mred", "<b>[z](u)"]
    long(dict(zip(labels, samples(0).values(), strict=True))).to_csv("odd.csv", index=False)
    line = "compare odd.csv --value y --between group --format"
    table = pd.read_csv(io.StringIO(cli(f"{line} csv").out))
    assert not table.contrast.str.match(r"[=+\-@]").any()
    assert "'=1+1" in set(table.group1)
    assert table.estimate.dtype == float
    assert (table.estimate < 0).any()
    assert all(
        "\x1b" not in "".join(cli(f"{line} {form}")) for form in ("text", "csv", "json", "markdown")
    )
    markdown = cli(f"{line} markdown").out
    assert r"@x\|\*y\*" in markdown
    assert r"\<b\>\[z\]" in markdown


def test_figures_report_and_sensitivity(cli, tmp_path):
    for name, start in (("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")):
        cli(f"compare {WIDE} --plot {name} --kind forest")
        assert (tmp_path / name).read_bytes().startswith(start)
    content = json.loads(
        cli(
            f"compare {WIDE} --method signflip --sensitivity --seed random --report a.html "
            "--format json"
        ).out
    )
    assert len(content["sensitivity"]) == 30
    page = (tmp_path / "a.html").read_text()
    assert f"--seed {content['settings']['seed']}" in page
    assert "not a menu" in page


def test_calibrate_and_omnibus(cli):
    assert "FWE" in cli(f"calibrate {WIDE} --method t signflip --replications 100 --shift 5").out
    assert (
        json.loads(cli(f"omnibus {WIDE} --method wald --format json").out)["tests"][0]["df1"] == 3
    )


def test_help_has_examples_and_skips_the_heavy_imports(cli):
    for command in ("", "compare", "omnibus", "simulate", "calibrate"):
        assert "Examples" in cli(f"{command} --help").out
    script = (
        "import sys, posthoc.cli; posthoc.cli.run(['--help']); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(monkeypatch):
    import os
    import pty

    monkeypatch.setenv("TERM", "xterm")
    reader, terminal = pty.openpty()
    line = f"compare {CORK.with_name('asg.csv')} --value asg --between serum"
    # A test run in the background inherits an ignored SIGINT, which a terminal's user does not.
    script = "import signal, posthoc.cli; signal.signal(2, signal.default_int_handler)"
    script += "; posthoc.cli.main()"
    line += " --method modified-t --resamples 200000"
    with subprocess.Popen(
        [sys.executable, "-c", script, *line.split()], stderr=terminal
    ) as process:
        os.close(terminal)
        seen = b""
        while b"%" not in seen:
            seen += os.read(reader, 1024)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.close(reader)
    assert b"Resampling" in seen


JAMES = "--value Days_One_to_Seven_Number_of_Intrusions --between Condition"
REAL = [
    ("chickwts.csv", "--value weight --between feed", 15, "casein is higher than horsebean"),
    ("InsectSprays.csv", "--value count --between spray", 15, "A is higher than C, D and E"),
    ("PlantGrowth.csv", "--value weight --between group --control ctrl", 2, "trt2 - ctrl"),
    ("kirk.potato.txt", "--value yield --between gen", 276, "5 rows with no value"),
    ("James2015_Experiment2.sav", JAMES, 6, "Reactivation+Tetris"),
    (
        "voles.xlsx",
        "--sheet 'FOOD INTAKE' --groups '*' --between housing diet",
        7,
        "(COLD - WARM) x (Control - Vit E)",
    ),
    (
        "voles.xlsx",
        "--sheet 'Body mass' --groups '*' --between housing diet",
        7,
        "header in rows 1-2",
    ),
    ("ergoStool.csv", "--value effort --within Type --subject Subject", 6, "all 512 sign flips"),
    (
        "stroop_stand.csv",
        "--repeated '*' --within task posture",
        3,
        "incongruent is higher than congruent",
    ),
    (
        "bugs_long.csv",
        "--value DesireToKill --within Disgustingness Frighteningness --subject Subject",
        3,
        "5 of 93 subjects",
    ),
    (
        "Rabbit.csv",
        "--value BPchange --within Treatment Dose --subject Animal",
        31,
        "Control is higher than MDL",
    ),
    (
        "hangover.csv",
        "--value symptoms --between group --within time --subject id",
        7,
        "(alcoholic - control) x (1 - 2)",
    ),
    ("BtheB.csv", "--repeated 'bdi.*' --between treatment", 21, "48 of 100 subjects"),
    ("bumblebees.csv", "--value 'New queens' --between Treatment", 3, "Control - High"),
]


@pytest.mark.parametrize(("name", "flags", "rows", "phrase"), REAL, ids=[case[0] for case in REAL])
def test_real_files(cli, name, flags, rows, phrase):
    line = f"{shlex.quote(str(shared(name)))} {flags}"
    out = cli(f"compare {line}").out
    assert phrase in " ".join(out.split())
    assert max(map(len, out.splitlines())) <= 80
    assert len(comparisons(cli, line)) == rows


def test_two_forms_of_the_same_data_agree(cli):
    numbers = ["estimate", "ci_low", "ci_high", "p_adj"]
    sav, csv = (
        comparisons(cli, f"{shared(f'James2015_Experiment2.{form}')} {JAMES}")
        for form in ("sav", "csv")
    )
    assert sav[numbers].equals(csv[numbers])
    box = comparisons(cli, f"{shared('box.cork.txt')} --value y --within dir --subject tree")
    assert sorted(box.p_adj) == sorted(comparisons(cli, WIDE).p_adj)


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        (None, "28 subjects, measured under north, east, south and west"),
        ("chickwts.csv", "--value weight --between feed"),
        ("hangover.csv", "--between group --within time --subject id"),
        ("Rabbit.csv", "--value BPchange --within Treatment Dose --subject Animal"),
        ("stroop_stand.csv", "congruent_stand, incongruent_stand"),
    ],
)
def test_without_roles_a_command_is_suggested_but_not_run(cli, name, roles):
    out, err = cli(f"compare {shared(name) if name else CORK}", 2)
    suggested = next(line for line in err.splitlines() if line.startswith("   posthoc"))
    assert not out
    assert roles in err
    assert cli(suggested.removeprefix("   posthoc")).out
