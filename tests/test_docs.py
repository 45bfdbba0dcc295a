"""Every example in the README, the manual and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import inspect
import re
import shlex

import matplotlib as mpl
import pytest
from matplotlib import pyplot
from support import ROOT

import posthoc
from posthoc.cli import run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "src").rglob("*.py"))
    if ">>>" in path.read_text()
]


@pytest.mark.filterwarnings("ignore:::seaborn")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page, tmp_path, monkeypatch, capsys):
    mpl.use("Agg")
    pyplot.close("all")
    monkeypatch.chdir(tmp_path)
    for folder in ("src", "docs"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    text, names = page.read_text(), {}
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.S | re.M):
        assert language in ("pycon", "console", "sh", "")
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        for example in block.split("$ posthoc ")[1:] if language == "console" else []:
            command, *shown = example.splitlines()
            status, printed = run(shlex.split(command)), "".join(capsys.readouterr())
            assert status == 0 or "would probably fit" in printed
            assert [line for line in shown if line not in printed.splitlines()] == []
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


@pytest.mark.parametrize("module", MODULES)
def test_docstrings(module):
    outcome = doctest.testmod(importlib.import_module(module))
    assert outcome.attempted
    assert not outcome.failed


def test_the_reference_names_everything_public():
    text = (ROOT / "docs/api.md").read_text()
    modules = posthoc, posthoc.estimators, posthoc.distributions, posthoc.datasets
    names = [name for module in modules for name in module.__all__ if name != "__version__"]
    names += inspect.signature(posthoc.compare).parameters
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []
