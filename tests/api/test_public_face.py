"""The table of keywords, the registry of formats and the documentation of the public names."""

import inspect
import re

import pytest
from support import asg

import posthoc
from posthoc.pipeline.keywords import KEYWORDS

CALLS = [getattr(posthoc, name) for name in posthoc.__all__ if name.islower()]
RESULTS = posthoc.Comparison, posthoc.Omnibus, posthoc.Sensitivity, posthoc.Rates
METHODS = [
    method for kind in RESULTS for name, method in inspect.getmembers(kind) if name[0] != "_"
]


@pytest.mark.parametrize(
    "function", sorted({*filter(inspect.isfunction, CALLS + METHODS)}, key=lambda f: f.__qualname__)
)
def test_a_public_call_says_what_it_returns_and_shows_an_example(function):
    assert re.search(r"Returns\n\s*-+\n.*Examples\n\s*-+\n\s*>>>", function.__doc__, re.S)


@pytest.mark.parametrize("call", [posthoc.compare, posthoc.omnibus, posthoc.sensitivity])
def test_the_signatures_agree_with_the_table(call):
    defaults = {name: value for name, value in call.__kwdefaults__.items() if name != "executor"}
    assert defaults == {name: KEYWORDS[name].default for name in defaults}
    assert [name for name in defaults if name not in call.__doc__] == []


def test_compare_has_every_keyword_of_its_command():
    of_command = {
        k.name for k in KEYWORDS.values() if "compare" in k.commands and k.group != "File"
    }
    assert of_command == set(posthoc.compare.__kwdefaults__) - {"executor"}


@pytest.mark.parametrize("name", ["json", "csv", "markdown", "latex", "html", "docx", "excel"])
def test_every_format_takes_an_optional_path(name, tmp_path):
    write = getattr(asg(method="t"), f"to_{name}")
    content = write()
    write(tmp_path / "file")
    written = (tmp_path / "file").read_bytes()
    assert written == content.encode() if isinstance(content, str) else written[:2] == content[:2]


def test_save_refuses_a_name_that_promises_no_format(tmp_path):
    with pytest.raises(posthoc.InputError, match=r"must end in one of \.txt"):
        asg(method="t").save(tmp_path / "result.pdf")
