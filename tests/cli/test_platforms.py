"""Other locales, shells and callers."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pytest
from support import CORK, long, samples

import posthoc
from posthoc.cli import run
from posthoc.results.shell import command_line

LINE = ["--value", "y", "--between", "group", "--method", "t"]


@pytest.fixture
def doses(tmp_path):
    labels = ["-Dox", "+Dox", "5 μg", "中"]
    long(dict(zip(labels, samples(0).values(), strict=True))).to_csv(tmp_path / "d.csv")
    return str(tmp_path / "d.csv")


def test_redirected_output_is_utf8(doses):
    command = [sys.executable, "-m", "posthoc", "compare", doses, *LINE, "--format", "csv"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert "5 μg" in done.stdout.decode()


def test_a_control_may_start_with_a_hyphen(doses, capsys):
    assert run(["compare", doses, *LINE, "--control", "-Dox"]) == 0
    assert "+Dox - -Dox" in capsys.readouterr().out


@pytest.mark.parametrize("number", ["9.999", "10.000", "9,999"])
def test_a_count_is_never_rounded(number, capsys):
    assert run(["compare", str(CORK), "--repeated", "north", "east", "--resamples", number]) == 2
    assert "whole number" in capsys.readouterr().err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_gives_a_message(doses):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "posthoc", "compare", doses, *LINE]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space" in done.stderr


def test_commands_are_quoted_for_the_shell(monkeypatch):
    words = ["posthoc", r"C:\data\a.csv", "New queens", "gene*"]
    monkeypatch.delenv("MSYSTEM", raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    assert command_line(words) == r"posthoc 'C:\data\a.csv' 'New queens' 'gene*'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(words) == r"posthoc C:\data\a.csv 'New queens' 'gene*'"
    assert command_line(["$(calc) it’s", "a\n$b"]) == "'$(calc) it’’s' \"a`u{a}`$b\""


def test_reports_from_several_threads(doses):
    result = posthoc.compare(posthoc.read(doses), value="y", between="group")
    expected = result.to_html()
    settings, filters = dict(mpl.rcParams.items()), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: result.to_html(), range(6))) == {expected}
    assert (dict(mpl.rcParams.items()), warnings.filters) == (settings, filters)


def test_the_default_does_not_wait_for_scipys_statistics():
    program = (
        "import sys, posthoc; print(posthoc.compare({'a': range(9), 'b': range(5, 14)})); "
        "sys.exit('scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
