"""The tables of the docs, each made from the results of studies."""

import re
from collections.abc import Callable, Mapping, Sequence

import checks
import numpy as np
import pandas as pd
import printed

Results = Callable[[str], pd.DataFrame]

_C4, _MISSING = "0.8 0.5 0.2 0.5 0.2 0.2", "–"


def rate(value: float | None) -> str:
    return _MISSING if pd.isna(value) else re.sub(r"^(-?)0", r"\1", f"{value:.3f}")


def markdown(table: pd.DataFrame) -> str:
    """A pipe table, with the index as its first columns."""
    flat = table.map(lambda cell: rate(cell) if isinstance(cell, float) else cell).reset_index()
    rows = [flat.columns, ["---"] * flat.shape[1], *flat.to_numpy()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def wide(
    table: pd.DataFrame, measure: str, labels: list[str], column: str = "method"
) -> pd.DataFrame:
    rows = table[table["measure"] == measure]
    pivoted = rows.pivot_table("value", ["scenario", *labels], column, sort=False)
    return pivoted.droplevel("scenario")


def span(values: pd.Series) -> str:
    return f"{rate(values.min())} to {rate(values.max())}"


def _beside(
    measured: pd.DataFrame,
    figures: Mapping[str, Sequence[float | None]],
    show: Callable[[float], str] = rate,
    unit: float = 1000,
) -> pd.DataFrame:
    """Each measured figure, with the printed one in brackets."""
    out = measured.map(show)
    for name, column in figures.items():
        pairs = zip(out[name], column, strict=True)
        out[name] = [
            ours + ("" if theirs is None else f" ({show(theirs / unit)})") for ours, theirs in pairs
        ]
    return out


def null_summary(results: Results) -> pd.DataFrame:
    rows = results("signflip-null").query("measure == 'fwe'")
    complete = rows[rows["shifts"] == "0"]
    by = complete.groupby(["design", "method"], sort=False)["value"]
    partial = rows[rows["shifts"] != "0"].groupby(["design", "method"], sort=False)["value"]
    columns = {
        "range": by.apply(span),
        "mean distance from .05": by.apply(lambda v: f"{(v - 0.05).abs().mean():.4f}"[1:]),
        "outside .02 to .07": by.apply(lambda v: f"{(~v.between(0.02, 0.07)).sum()} of {len(v)}"),
        "worst partial null": partial.max(),
    }
    return pd.DataFrame(columns)


def ties(results: Results) -> pd.DataFrame:
    table = results("signflip-ties")
    labels, rows = ["design", "sizes"], table.query("measure == 'fwe'")
    coverage = table.query("measure == 'coverage' and method == 'trimmed'").groupby(labels)["value"]
    spans = rows.pivot_table("value", labels, "method", span, sort=False)
    return spans.assign(**{"least coverage, trimmed": coverage.min()})


def sizes_needed(rates: pd.DataFrame) -> pd.DataFrame:
    """Return each method's worst rate, and the size from which no rate is above .075."""
    holds_from_here = (rates.round(3) <= 0.075).iloc[:, ::-1].cummin(axis=1).iloc[:, ::-1]
    needed = holds_from_here.idxmax(axis=1).where(holds_from_here.any(axis=1), "–")
    table = needed.astype(str) + " (" + rates.max(axis=1).map(rate) + ")"
    return table.unstack("design", sort=False).fillna("–")


def small_samples(results: Results) -> pd.DataFrame:
    rows = results("small-samples").query("measure == 'fwe'")
    return sizes_needed(rows.pivot_table("value", ["design", "method"], "sizes", "max", sort=False))


def logic(results: Results) -> pd.DataFrame:
    parts = {m: wide(results("logic"), m, ["levels", "shifts"]) for m in ("fwe", "all_power")}
    return pd.concat(parts, names=["measure"])


def modified_t(results: Results) -> pd.DataFrame:
    studies = {"known": "celik-2022-table-1", "estimated": "modified-t-level"}
    parts = {
        kind: results(name)
        .query("measure == 'fwe'")
        .pivot_table("value", "sizes", "method", span, sort=False)
        for kind, name in studies.items()
    }
    return pd.concat(parts, names=["shape and df"])


def effect_coverage(_: Results) -> pd.DataFrame:
    return (
        checks.effect_coverage()
        .pivot_table("value", ["design", "estimator"], "n", span, sort=False)
        .add_prefix("n = ")
    )


def calibration(_: Results) -> pd.DataFrame:
    return checks.calibration_accuracy().set_index(["distribution", "sizes", "method", "measure"])


def wilcox_2002(results: Results) -> pd.DataFrame:
    both = pd.concat([results("wilcox-2002-table-3"), results("wilcox-2002-depth")]).replace(
        _C4, "C4"
    )
    table = _beside(wide(both, "fwe", ["correlation", "distribution"]), printed.WILCOX_2002)
    return table.rename(columns={"F": "depth, F", "T": "depth, T"})


def wilcox_2002_other(results: Results) -> pd.DataFrame:
    found = wide(results("wilcox-2002-power"), "any_power", ["sizes"]).iloc[0]
    rows = {
        f"Power of method {m}": (found[m], p / 1000) for m, p in printed.WILCOX_2002_POWER.items()
    }
    ratios = np.sqrt(wide(results("wilcox-2002-efficiency"), "efficiency", ["sizes"])["MOM"])
    for (n, ours), theirs in zip(ratios.items(), printed.WILCOX_2002_EFFICIENCY, strict=True):
        rows[f"The mean's standard error over MOM's, n = {n}"] = (ours, theirs)
    return pd.DataFrame(rows, ["measured", "printed"]).T.rename_axis("figure")


def wilcox_keselman(results: Results) -> pd.DataFrame:
    table = results("wilcox-keselman-2002-table-2").replace({"correlation": {_C4: "C2", "0": "C1"}})
    return _beside(
        wide(table, "fwe", ["spreads", "correlation", "distribution"]), printed.WILCOX_KESELMAN
    )


def _wilcox_2005(
    table: pd.DataFrame, figures: Mapping[str, Sequence[float | None]]
) -> pd.DataFrame:
    table = table.assign(method=table["method"] + " " + table["family"])
    rates = wide(table, "fwe", ["levels", "correlation", "distribution"])
    return _beside(rates[list(figures)], figures).rename(
        columns=lambda name: name.replace(" ", ", ")
    )


def wilcox_2005_table_3(results: Results) -> pd.DataFrame:
    return _wilcox_2005(results("wilcox-2005-table-3"), printed.WILCOX_2005_TABLE_3)


def wilcox_2005_table_4(results: Results) -> pd.DataFrame:
    return _wilcox_2005(results("wilcox-2005-table-4"), printed.WILCOX_2005_TABLE_4)


def wilcox_2005_references(results: Results) -> pd.DataFrame:
    rows = results("wilcox-2005-table-4").query("measure == 'fwe'")
    return rows.pivot_table("value", ["levels", "correlation"], "method", "max", sort=False)


def celik_table_1(results: Results) -> pd.DataFrame:
    ratios = 100 / wide(results("celik-2022-table-1"), "efficiency", ["sizes", "distribution"])
    return _beside(ratios[list(printed.CELIK_TABLE_1)], printed.CELIK_TABLE_1, "{:.0f}".format, 1)


def celik_table_2(results: Results) -> pd.DataFrame:
    table = results("celik-2022-table-2")
    table = table.assign(d=(table["scenario"] - 1) % 7)
    rows = table.query("(d == 0 and measure == 'fwe') or (d == 3 and measure == 'any_power')")
    return _beside(
        wide(rows.assign(measure="rate"), "rate", ["distribution", "d"]), printed.CELIK_TABLE_2
    )


def johnsson(results: Results) -> pd.DataFrame:
    return _beside(
        wide(results("johnsson-1986"), "fwe", ["distribution", "sizes"]), printed.JOHNSSON
    )


TABLES = {
    function.__name__: function
    for function in (
        *(null_summary, ties, small_samples, logic, modified_t),
        *(effect_coverage, calibration, wilcox_2002, wilcox_2002_other, wilcox_keselman),
        *(wilcox_2005_table_3, wilcox_2005_table_4, wilcox_2005_references),
        *(celik_table_1, celik_table_2, johnsson),
    )
}
