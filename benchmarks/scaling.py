"""Start-up, threads, large inputs, many outcomes and the search of the logical structure."""

import io
import os
import re
import sys
import tempfile
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from against_peers import SIDES, table
from timing import isolated, ms, process, seconds, shared_or_alike, show

import posthoc


def startup() -> None:
    program = str(Path(sys.executable).with_name("posthoc"))
    command = (
        program,
        "compare",
        str(files("posthoc.datasets") / "cork.csv"),
        "--repeated",
        *SIDES,
    )
    base = seconds(process(sys.executable, "-c", "import pandas, scipy.stats"), 5)
    with tempfile.TemporaryDirectory() as empty:
        first = seconds(process(*command, NUMBA_CACHE_DIR=empty), 1e-9, warm=False)
    for work, time, target in (
        ("`posthoc compare` on cork, whole process", seconds(process(*command), 5), 0.8),
        ("The same, first run after installing", first, 6),
        ("`posthoc --help`", seconds(process(program, "--help"), 2), 0.3),
    ):
        measured = f"{ms(time)}: {time / base:.2f} times importing pandas and scipy.stats"
        show(work, measured, f"{target} times", time / base <= target)


def threads() -> None:
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 4)), columns=SIDES)
    times = []
    for count in ("1", "2"):
        os.environ["POSTHOC_THREADS"] = count
        times.append(seconds(partial(table, data, repeated=SIDES, method="signflip"), 2))
    del os.environ["POSTHOC_THREADS"]
    gain = times[0] / times[1]
    show("Two threads against one, n = 5,000", f"{gain:.2f} times", "1.7 times", gain >= 1.7)


def _default_on(groups: int, n: int, role: str = "groups") -> tuple[float, float]:
    setup = (
        f"data = pd.DataFrame(rng.normal(size=({n}, {groups})))\n"
        f"posthoc.compare(data.iloc[:70, :3], {role}=[0, 1, 2])"
    )
    return isolated(setup, f"posthoc.compare(data, {role}=list(data)).table")


def sizes() -> None:
    small, large = _default_on(4, 10_000)[0], _default_on(4, 100_000)[0]
    measured = f"{ms(large)} against {ms(small)}: {large / small:.1f} times"
    show("4 groups of 100,000 against 10,000", measured, "12 times", large / small <= 12)
    time, memory = _default_on(4, 1_000_000)
    show("4 groups of 1,000,000", f"{ms(time)}, {memory:.0f} MB", "1 GB", memory < 1024)
    for role in ("groups", "repeated"):
        half, (time, memory) = _default_on(50, 20, role)[0], _default_on(100, 20, role)
        measured = f"{ms(time)}, {memory:.0f} MB; {time / half:.1f} times the time of 50"
        met = memory < 1024 and time / half <= 1.1 * 4950 / 1225
        show(
            f"100 {'conditions' if role == 'repeated' else role} of 20",
            measured,
            "1 GB; 4.0 times, ±10%",
            met,
        )
    setup = "data = pd.DataFrame(rng.normal(size=(5000, 4)))"
    call = "posthoc.compare(data, repeated=list(data), method='percentile', n_resamples={})"
    few, many = (isolated(setup, call.format(total))[1] for total in (2000, 20_000))
    show(
        "`percentile`, n = 5,000: 20,000 resamples against 2,000",
        f"{many:.0f} MB against {few:.0f} MB",
        "no growth with n × resamples",
        many - few < 20,
    )


def listing() -> None:
    rng = np.random.default_rng(0)
    for count in (10_000, 99_000, 101_000, 400_000):
        labels = {"id": np.arange(count), "diet": rng.choice(["chow", "fat", "fast"], count)}
        values = {name: rng.normal(20, 3, count).round(2) for name in ("mass", "glucose")}
        text = pd.DataFrame(labels | values).to_csv(index=False)
        reading = seconds(lambda text=text: posthoc.read(io.StringIO(text)), 1)
        time = seconds(lambda text=text: posthoc.tables(io.StringIO(text)), 1)
        measured = f"{ms(time)} against {ms(reading)}: {time / reading:.1f} times"
        show(f"`tables` against `read`, {count:,} rows", measured, "3 times", time <= 3 * reading)


def outcomes() -> None:
    names = [f"gene{i}" for i in range(2000)]
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(120, 2000)), columns=names)
    data = data.assign(condition=np.tile(list("abcd"), 30), subject=np.repeat(np.arange(30), 4))
    roles = {"within": "condition", "subject": "subject"}
    one = seconds(partial(table, data[["gene0", "condition", "subject"]], value="gene0", **roles))
    each = seconds(partial(table, data, value=names, **roles), warm=False) / len(names)
    measured = f"{ms(each)} each against {ms(one)}: {each / one:.2f}"
    show(
        "2,000 outcomes, 4 conditions, 30 subjects",
        measured,
        "0.33 of a single call",
        each / one <= 1 / 3,
    )


def patterns() -> None:
    for count, limit in ((10, "2 s, exact"), (12, "2 s, exact (aim)")):
        worst, exact = 0.0, True
        for seed, gap in enumerate((0.0, 0.1, 0.2, 0.4, 0.8)):
            rng = np.random.default_rng(seed)
            data = {f"g{g}": rng.normal(g * gap, size=10) for g in range(count)}
            run = partial(posthoc.compare, data, method="johnsson")
            exact &= bool(run().stages["exact"].all())
            worst = max(worst, seconds(run, 1e-9, warm=False))
        measured = (
            f"{ms(worst)} at worst of 5 spacings, {'exact' if exact else 'some stages bounded'}"
        )
        show(f"`johnsson`, {count} groups", measured, limit, exact and worst <= 2)
    potato = shared_or_alike("kirk.potato.txt", "yield", "gen", [16] * 24)
    time = seconds(
        partial(table, potato, value="yield", between="gen", method="johnsson"), warm=False
    )
    show("`johnsson`, 24 potato varieties", ms(time), "10 s", time <= 10)


def reading() -> None:
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            rng, path = np.random.default_rng(0), Path(folder, "long.csv")
            columns = {
                "id": range(rows),
                "group": rng.choice(list("abcd"), rows),
                "y": rng.normal(size=rows),
            }
            pd.DataFrame(columns).to_csv(path, index=False, float_format="%.5f")
            figures.append(isolated("posthoc.read", f"posthoc.read({str(path)!r})"))
    idle = isolated("posthoc.read", "pass")[1]
    (small, little), (large, much) = figures
    time, memory = large / small, (much - idle) / (little - idle)
    measured = f"{ms(large)} and {much - idle:.0f} MB: {time:.1f} and {memory:.1f} times"
    show(
        "Reading 1,000,000 rows against 100,000",
        measured,
        "10 times, ±20%",
        max(time, memory) <= 12,
    )


def workbook() -> None:
    rng, book = np.random.default_rng(0), io.BytesIO()
    names = [f"{group} {i}" for group in ("WT", "KO", "rescue") for i in range(1, 7)]
    with pd.ExcelWriter(book) as writer:
        for sheet in range(30):
            course = pd.DataFrame(
                rng.normal(9, 1, (10, 18)), pd.Index(range(10), name="Day"), names
            )
            course.to_excel(writer, sheet_name=f"Figure {sheet}")
            for left in (0, 3, 6):
                panel = pd.DataFrame(rng.normal(9, 1, (12, 2)), columns=["WT", "KO"])
                panel.to_excel(
                    writer, sheet_name=f"Figure {sheet}", startrow=14, startcol=left, index=False
                )
    assert len(posthoc.tables(io.BytesIO(book.getvalue()))) == 120
    time = seconds(lambda: posthoc.tables(io.BytesIO(book.getvalue())))
    show("Listing the 120 tables of a workbook of 30 sheets", ms(time), "2 s", time < 2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsx")
        path.write_bytes(book.getvalue())
        time = seconds(lambda: posthoc.run(path).save(Path(folder, "all.docx")), warm=False) / 120
    show("Each of those tables, from the workbook to one Word report", ms(time), "1 s", time < 1)


def vectors() -> None:
    """Compile the hot kernels afresh, and count the packed arithmetic in their machine code."""
    script = """
import posthoc
from posthoc.multiplicity.step_down import _count
from posthoc.resampling.contrast_kernels import studentise
from posthoc.resampling.windows import trimmed_means
posthoc.compare(posthoc.datasets.asg(), value="asg", between="serum", method="signflip")
for kernel in (trimmed_means, studentise, _count):
    print("KERNEL", kernel.__name__, kernel.inspect_asm(kernel.signatures[0]))
"""
    with tempfile.TemporaryDirectory() as empty:
        listing = process(sys.executable, "-c", script, NUMBA_CACHE_DIR=empty)().stdout.decode()
    packed = re.compile(
        r"\bv(?:fmadd\d+|mul|add|max|cmp\w*|sqrt|div)pd\b.*[yz]mm|\bf(?:mla|mul|max)\s+v\d+\.2d"
    )
    counts = {part.split()[0]: len(packed.findall(part)) for part in listing.split("KERNEL")[1:]}
    measured = ", ".join(f"`{name}` {count}" for name, count in counts.items())
    show("Packed floating-point instructions", measured, "some in each", all(counts.values()))
