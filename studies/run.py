"""Rerun the studies and rewrite their tables in docs/: python studies/run.py [PAGE or TABLE ...]

Finished work is kept in studies/*.progress. Delete those files after changing a method.
"""

import re
import sys
from functools import cache
from pathlib import Path

import default_tables
import pandas as pd
import tables

import posthoc

HERE = Path(__file__).parent
TABLES = tables.TABLES | default_tables.TABLES
SLOT = re.compile(r"<!-- table: (\w+) -->\n.*?<!-- end -->", re.S)


@cache
def results(name: str) -> pd.DataFrame:
    print(name, file=sys.stderr)
    return posthoc.simulate(HERE / f"{name}.toml", checkpoint=HERE / f"{name}.progress").table


def main(chosen: set[str]) -> None:
    pages = sorted((HERE.parent / "docs").rglob("*.md"))
    if unknown := chosen - set(TABLES) - {page.stem for page in pages}:
        sys.exit(f"No page or table is called {min(unknown)!r}.")
    for page in pages:
        for slot in SLOT.finditer(page.read_text()):
            if not chosen or chosen & {page.stem, slot[1]}:
                table = tables.markdown(TABLES[slot[1]](results))
                filled = f"<!-- table: {slot[1]} -->\n\n{table}\n\n<!-- end -->"
                page.write_text(page.read_text().replace(slot[0], filled))


if __name__ == "__main__":
    main(set(sys.argv[1:]))
