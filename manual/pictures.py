"""Remake the guide's outputs, the gallery, the screenshots and the page of a Word report."""

import io
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import Page, sync_playwright

import posthoc
from posthoc.cli import run

DOCS = Path(__file__).resolve().parent.parent / "docs"
PICTURES = DOCS / "pictures"
WHOLE_OUTPUT = re.compile(r"```console\n\$ posthoc (.*?)\n.*?```", re.S)


def keep(path: Path) -> None:
    """A picture for the manual: no wider than a screen, and with few colours."""
    image = Image.open(path).convert("RGB")
    image.thumbnail((1400, 1400), Image.Resampling.LANCZOS)
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        PICTURES / path.name, optimize=True
    )


def printed(command: str) -> str:
    with redirect_stdout(out := io.StringIO()), redirect_stderr(warnings := io.StringIO()):
        run(shlex.split(command))
    return f"```console\n$ posthoc {command}\n{out.getvalue()}{warnings.getvalue()}```"


def guide() -> None:
    for page in (DOCS / "guide").glob("*.md"):
        text = WHOLE_OUTPUT.sub(lambda found: printed(found[1]), page.read_text("utf-8"))
        page.write_text(text, "utf-8")


def mice() -> pd.DataFrame:
    """Two genotypes under two treatments, with three wells from each mouse."""
    rng = np.random.default_rng(0)
    cells = {("WT", "vehicle"): 10, ("WT", "drug"): 15, ("KO", "vehicle"): 10, ("KO", "drug"): 11}
    rows = [
        (*cell, f"{cell} {mouse}", level + rng.normal(0, 0.8))
        for cell, mean in cells.items()
        for mouse, level in enumerate(rng.normal(mean, 1.5, 7))
        for _ in range(3)
    ]
    return pd.DataFrame(rows, columns=["genotype", "treatment", "mouse", "activity"])


def gallery() -> None:
    rng, compare = np.random.default_rng(1), posthoc.compare
    wells = {
        "value": "activity",
        "subject": "mouse",
        "aggregate": "mean",
        "order": ["vehicle", "drug"],
    }
    means = mice().groupby(["genotype", "treatment", "mouse"], as_index=False).mean()
    tumours, pressure = (
        posthoc.tables(DOCS / "data" / name)[0].data for name in ("tumours.csv", "pressure.csv")
    )
    course = posthoc.tables(DOCS / "data/tumours.csv")[0].roles
    genes = pd.DataFrame(rng.normal(size=(6, 2000))).add_prefix("gene")
    genes.iloc[:3, :60] += rng.choice([-5, 5], 60)
    cork, sides = posthoc.datasets.cork(), ["north", "east", "south", "west"]
    enzyme = compare(posthoc.read(DOCS / "data/enzyme.csv"), value="enzyme", between="treatment")
    serums = posthoc.datasets.asg()
    results = {
        "factors": compare(
            means,
            value="activity",
            between=["genotype", "treatment"],
            simple="treatment",
            order=["vehicle", "drug"],
        ),
        "subsamples": compare(mice().query("genotype == 'WT'"), between="treatment", **wells),
        "constant": compare({"A": rng.normal(1.8, 0.3, 8), "B": rng.normal(1, 0.3, 8)}, against=1),
        "course": compare(tumours, **course),
        "estimation": enzyme,
        "forest": compare(cork, repeated=sides),
        "covariate": compare(pressure, value="week12", between="arm", covariates="baseline"),
        "shift": compare(
            {"treated": rng.lognormal(0, 0.9, 150), "control": rng.lognormal(0, 0.4, 150)},
            quantiles=[0.1, 0.3, 0.5, 0.7, 0.9],
        ),
        "volcano": compare(
            genes.assign(group=[*"aaabbb"]), value="gene*", between="group", error_rate="fdr"
        ),
        "cloud": compare(cork, repeated=sides, method="percentile", scores="marginal"),
        "ordering": compare(cork, repeated=sides, method="johnsson"),
        "fit": compare(serums, value="asg", between="serum", method="modified-t", n_resamples=499),
    }
    for name, result in results.items():
        kind = "points" if name in ("factors", "subsamples", "constant") else name
        result.plot(kind).figure.savefig(f"{name}.png")


def workbook() -> str:
    with pd.ExcelWriter(name := "source data.xlsx") as book:
        for number, file in enumerate(("tumours", "expression", "ratings", "enzyme"), 1):
            cells = pd.read_csv(DOCS / f"data/{file}.csv", header=None, names=range(20), dtype=str)
            cells.to_excel(book, sheet_name=f"Figure {number}", header=False, index=False)
    return name


def visit(page: Page) -> None:
    page.set_input_files("#upload", workbook())
    page.get_by_label("Yes, with a mixed model").check()
    page.get_by_label("Fold changes", exact=True).check()
    page.click("#compare")
    page.locator("#figure img").wait_for()
    page.locator("#file").scroll_into_view_if_needed()
    page.screenshot(path="page.png")
    with page.expect_download() as started:
        page.get_by_role("link", name="Word").click()
    started.value.save_as("report.docx")
    page.get_by_label("Figure 2").check()
    page.get_by_text("3 each").nth(1).wait_for()
    page.locator("#data-pane").screenshot(path="tables.png")


def screenshots() -> None:
    command = [sys.executable, "-m", "posthoc", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(server.stdout.readline().split()[-1])
                page.locator(".placeholder-steps").wait_for()
                visit(page)
        finally:
            server.send_signal(signal.SIGINT)
    subprocess.run(["soffice", "--headless", "--convert-to", "pdf", "report.docx"], check=True)
    subprocess.run(
        ["pdftoppm", "-png", "-r", "110", "-singlefile", "report.pdf", "word"], check=True
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(DOCS / "data", "docs/data")
        guide()
        gallery()
        screenshots()
        for picture in Path().glob("*.png"):
            keep(picture)
