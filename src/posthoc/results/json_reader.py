"""A model from its JSON."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from posthoc.errors import InputError
from posthoc.model.analyses import AnyModel, ComparisonModel, OmnibusModel
from posthoc.model.stored.records import COMPARISON_COLUMNS, stored_table
from posthoc.model.stored.schema import COMPARISON, OMNIBUS, RATES, SCHEMA, SENSITIVITY
from posthoc.model.tidy import length
from posthoc.results.release_0_1 import migrated


def _restored(content: dict[str, Any]) -> Any:
    """Return the model of a stored result. Its main table shows what kind it is."""
    stored = content["account"]
    if "comparisons" in content:
        keys = ("comparisons", "groups", *(["stages"] if "stages" in content else []))
        tables: dict[str, Any] = {key: stored_table(content, key) for key in keys}
        if stored["check"]:
            table = stored_table(content, "sensitivity")
            tables["check"] = SENSITIVITY.load(stored["check"], table=table)
        if stored.get("overall"):
            table = stored_table(content, "overall")
            tables["overall"] = OMNIBUS.load(stored["overall"], table=table)
        return COMPARISON.load(stored, **tables)
    if "tests" in content:
        return OMNIBUS.load(stored, table=stored_table(content, "tests"))
    if "rates" in content:
        return RATES.load(stored, rows=tuple(content["rates"]))
    return SENSITIVITY.load(stored, table=stored_table(content, "sensitivity"))


def _check(model: AnyModel) -> None:
    """Refuse a model whose tables do not fit its parts, or that lacks settings for a report."""
    quoted = ("version", "seed") if isinstance(model, ComparisonModel) else ("version",)
    if isinstance(model, ComparisonModel | OmnibusModel):
        for name in quoted:
            if name not in model.metadata.settings:
                raise KeyError(f"settings.{name}")

    if isinstance(model, ComparisonModel):
        rows = sum(len(part.outcomes) * len(part.rows) for part in model.parts)
        groups = sum(len(part.outcomes) * len(part.labels) for part in model.parts)
        tables = model.comparisons, model.verdicts, model.groups, model.marks
        if [*map(length, tables)] != [rows, rows, groups, groups]:
            raise ValueError("its tables have lost or gained rows")
        if absent := [name for name in COMPARISON_COLUMNS if name not in model.comparisons]:
            raise KeyError(absent[0])


def from_json(text: bytes, name: str) -> AnyModel:
    """Return the model that a file called `name` holds."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        what = "damaged" if b'"schema"' in text[:200] else "not a posthoc result in JSON"
        raise InputError(f"{name} is {what}: {error}.") from None
    if not (isinstance(content, dict) and type(content.get("schema")) is int):
        raise InputError(f"{name} is JSON, but not a result that posthoc wrote.")
    if content["schema"] > SCHEMA:
        raise InputError(f"{name} has schema {content['schema']}, which needs a newer posthoc.")
    model: AnyModel = _restored(content) if "account" in content else migrated(content)
    _check(model)
    return model


@contextmanager
def blaming_the_file(name: str) -> Iterator[None]:
    """Turn what goes wrong with a stored result into an error that says so."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{name} is damaged, or no posthoc result: it lacks {error}.") from None
    except (ValueError, TypeError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(f"{name} is damaged: {error}.") from None
