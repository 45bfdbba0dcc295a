"""The subjects' time courses, which `curve=` reduces to one number each."""

from dataclasses import dataclass, replace

from posthoc.arrays import Bools, Floats, Ints

CURVE_NAMES = {
    "auc": "area under the curve",
    "net-auc": "net area under the curve",
    "slope": "slope",
    "peak": "peak",
    "change": "change from first to last",
}


@dataclass(frozen=True)
class Courses:
    """Each course has its own times, in order. NaN pads the shorter ones."""

    curve: str  # One of `CURVE_NAMES`.
    time: str  # The name of the factor.
    unit: str  # Such as "day", if the name or the levels say it.
    logged: bool  # Whether a slope is that of the logarithms, and a change is a ratio.
    times: Floats  # (points, courses)
    values: Floats  # (outcomes, points, courses)
    cells: Ints  # Each course's cell of the design, once the courses have been arranged.

    @property
    def name(self) -> str:
        """What each subject's number is."""
        if self.curve == "slope":
            change = "fold change" if self.logged else "change"
            return f"{change} per {self.unit or f'unit of {self.time}'}"
        if self.curve == "change" and self.logged:
            return "fold change from first to last"
        return CURVE_NAMES[self.curve]

    def only(self, kept: Bools | Ints) -> "Courses":
        """Return some of the courses."""
        return replace(
            self, times=self.times[:, kept], values=self.values[..., kept], cells=self.cells[kept]
        )
