"""Every example in the README, the manual and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import re
import shlex
import shutil

import matplotlib as mpl
import pytest
from matplotlib import pyplot
from support import ROOT

import posthoc
from posthoc.cli import run
from posthoc.methods.catalogue import COMPARISONS
from posthoc.pipeline.auto import RULES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "src").rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]


@pytest.mark.filterwarnings("ignore:::seaborn")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page, tmp_path, monkeypatch, capsys):
    mpl.use("Agg")
    pyplot.close("all")
    monkeypatch.chdir(tmp_path)
    for folder in ("docs/data", "src/posthoc/datasets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    text, names = page.read_text("utf-8"), {}
    for language, excerpt, block in re.findall(
        r'^```(\w*)( title="An excerpt")?\n(.*?)^```', text, re.S | re.M
    ):
        assert language in ("pycon", "console", "sh", "")
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        for example in block.split("$ posthoc ")[1:] if language == "console" else []:
            command, *shown = example.splitlines()
            status, printed = run(shlex.split(command)), "".join(capsys.readouterr())
            assert status == 0
            assert [line for line in shown if line not in printed.splitlines()] == []
            assert excerpt or shown == printed.splitlines()
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        if target.startswith("https:"):
            continue
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


@pytest.mark.parametrize("module", MODULES)
def test_docstrings(module):
    outcome = doctest.testmod(importlib.import_module(module))
    assert outcome.attempted
    assert not outcome.failed


def test_the_reference_names_everything_public():
    text = (ROOT / "docs/reference/api.md").read_text()
    modules = posthoc, posthoc.estimators, posthoc.distributions, posthoc.datasets
    names = [name for module in modules for name in module.__all__ if name != "__version__"]

    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {posthoc.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {posthoc.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_compare_lists_the_methods_that_the_default_chooses_and_all_the_others():
    entry = re.search(r"method : str\n(.*?)\n *estimator :", posthoc.compare.__doc__, re.S)[1]
    chosen, others = (set(re.findall(r'"([\w-]+)"', part)) for part in entry.split("The others"))
    assert chosen - {"auto"} == {rule.method for rule in RULES["auto"]}
    assert chosen - {"auto"} | others == set(COMPARISONS)
