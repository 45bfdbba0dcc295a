"""The default's error rate in scenarios that were drawn at random, and not picked by us."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import posthoc

SHAPES = {
    "normal": "symmetric",
    "uniform": "symmetric",
    "contaminated": "symmetric",
    "g-and-h:0,0.2": "symmetric",
    "lognormal": "skewed",
    "exponential": "skewed",
}
SCENARIOS_PER_SHAPE = 80


def _scenario(rng: np.random.Generator, shape: str, smallest_is_widest: bool) -> dict[str, Any]:
    groups = rng.integers(2, 7)
    # Sizes are uniform on the log scale, because small groups are the common ones in papers.
    sizes = np.sort(np.exp(rng.uniform(np.log(2), np.log(31), groups)).astype(int))
    widest = rng.uniform(1, 3)
    spreads = rng.permutation([1, widest, *rng.uniform(1, widest, groups - 2)])
    if smallest_is_widest:
        spreads = np.roll(spreads, -spreads.argmax())
    return {
        "sizes": [sizes.tolist()],
        "spreads": [spreads.round(2).tolist()],
        "distribution": shape,
    }


@cache
def rates() -> pd.DataFrame:
    rng = np.random.default_rng(3201)
    grids = [
        _scenario(rng, shape, smallest_is_widest=number % 2 == 0)
        for shape in SHAPES
        for number in range(SCENARIOS_PER_SHAPE)
    ]
    study = {"seed": 3202, "replications": 2000, "methods": {"default": {}}, "grid": grids}
    table = posthoc.simulate(study, checkpoint=Path(__file__).with_suffix(".progress")).table
    rows = table.query("measure == 'fwe'")
    smallest = rows["sizes"].map(lambda sizes: min(map(int, sizes.split())))
    return rows.assign(
        data=rows["distribution"].map(SHAPES),
        smallest=np.where(smallest < 5, "2 to 4", "5 to 30"),
    )


def summary(_: object) -> pd.DataFrame:
    values = rates().groupby(["data", "smallest"], sort=False)["value"]
    columns = {
        "scenarios": values.size(),
        "median": values.median(),
        "above .075": values.apply(lambda rates: int((rates > 0.075).sum())),
        "above .10": values.apply(lambda rates: int((rates > 0.1).sum())),
        "worst": values.max(),
    }
    table = pd.DataFrame(columns).astype(object).sort_index(ascending=[False, True])
    return table.rename_axis(["data", "smallest group"])


def worst(_: object) -> pd.DataFrame:
    rows = rates().sort_values("value", ascending=False).groupby("data").head(3)
    return rows.set_index(["distribution", "sizes", "spreads"])[["value"]].set_axis(["FWE"], axis=1)
