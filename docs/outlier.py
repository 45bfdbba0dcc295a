"""Draw the README's figure: python docs/outlier.py"""

from pathlib import Path

from matplotlib.figure import Figure

import posthoc

data = posthoc.read(Path(__file__).with_name("data") / "enzyme.csv")
figure = Figure((8, 3.4), layout="constrained")
panels = {"tukey": "Tukey's test finds nothing", "auto": "posthoc finds the drug's effect"}
for ax, (method, title) in zip(figure.subplots(1, 2), panels.items(), strict=True):
    posthoc.compare(data, value="enzyme", between="treatment", method=method).plot("points", ax)
    ax.set_xlabel(title, weight="bold", fontsize=11)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
