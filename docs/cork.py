"""Draw the README's figure: python docs/cork.py"""

from pathlib import Path

from matplotlib.figure import Figure

import posthoc

result = posthoc.compare(posthoc.datasets.cork(), repeated=["north", "east", "south", "west"])
figure = Figure((10, 3.8), layout="constrained")
left, right = figure.subplots(1, 2)
result.plot("points", left).set(xlabel="side", ylabel="weight of cork")
result.plot("forest", right)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
