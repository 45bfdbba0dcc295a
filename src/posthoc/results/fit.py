"""The fitted skew-t model, beside its simpler rivals."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from posthoc.arrays import Floats
from posthoc.distributions.fitting import Model, fit_skew_t
from posthoc.methods.modified_t import FitRecord
from posthoc.presentation.document import Document, Table, number
from posthoc.results.record import Record

# Beyond this, the distribution is half-t to the eye and the likelihood all but flat.
_HALF_T = 100


@dataclass(frozen=True, repr=False)
class SkewTFit:
    """The one-way skew-t model as fitted to one outcome."""

    groups: tuple[str, ...]
    locations: tuple[float, ...]
    scales: tuple[float, ...]
    shape: float
    df: float
    loglik: float
    #: Which of "shape" and "df" were estimated, and which of those ended at a bound.
    estimated: tuple[str, ...]
    boundary: tuple[str, ...]
    penalised: bool
    converged: bool
    #: Simulated samples that could not be fitted. They count against rejection.
    failed_simulations: int
    _rivals: tuple[tuple[str, int, float], ...]

    @property
    def scale(self) -> float | None:
        """The common scale, or None if each group has its own."""
        return self.scales[0] if len(set(self.scales)) == 1 else None

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * self._rivals[0][1] - 2 * self.loglik

    @property
    def models(self) -> pd.DataFrame:
        """The log-likelihood and AIC beside those of the normal, t and skew-normal fits."""
        table = pd.DataFrame(self._rivals, columns=["model", "parameters", "loglik"])
        return table.assign(aic=2 * table["parameters"] - 2 * table["loglik"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Boundaries and failures, in words."""
        texts = []
        if not self.converged:
            texts.append("The skew-t fit did not converge, as happens with many tied values.")
        if "shape" in self.boundary:
            texts.append(
                "The skew-t shape ran to its boundary: the likelihood keeps rising as the shape "
                "grows, so this fit is not to be trusted. Use the penalty, or fix the shape."
            )
        if "df" in self.boundary:
            tails = "close to normal" if self.df > 3 else "at least that heavy"
            texts.append(
                f"The skew-t df is at its boundary of {self.df:.0f}: the tails are {tails}."
            )
        if self.failed_simulations:
            texts.append(
                f"The fit failed in {self.failed_simulations:,} simulated samples. They count as "
                "exceeding every statistic, which can only raise the p-values."
            )
        return tuple(texts)

    def as_dict(self) -> dict[str, Any]:
        """The public fields, for JSON."""
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return {**public, "aic": self.aic, "models": self.models}

    def _summary(self) -> Table:
        def parameter(name: str) -> str:
            how = "fitted" if name in self.estimated else "fixed"
            how = "at its boundary" if name in self.boundary else how
            return f"{name} {getattr(self, name):.4g} ({how})"

        scale = "scales " + ", ".join(f"{s:.4g}" for s in self.scales)
        scale = scale if self.scale is None else f"scale {self.scale:.4g}"
        how = ", penalised" if self.penalised else ""
        rows = [
            [m, str(k), number(ll, 2), number(aic, 2)] for m, k, ll, aic in self.models.to_numpy()
        ]
        title = f"Skew-t fit{how}: {parameter('shape')}, {parameter('df')}, {scale}"
        return Table(title, ["model", "parameters", "log-likelihood", "AIC"], rows, "lrrr")

    def __repr__(self) -> str:
        where = ", ".join(
            f"{g} {at:.5g}" for g, at in zip(self.groups, self.locations, strict=True)
        )
        return Document("", [self._summary(), f"Locations: {where}"], [], self.warnings).text()


def _normal_loglik(samples: list[Floats], separate: bool) -> float:
    residuals = [x[0] - x.mean() for x in samples]
    parts = residuals if separate else [np.concatenate(residuals)]
    return float(sum(-len(r) / 2 * (np.log(2 * np.pi * np.mean(r * r)) + 1) for r in parts))


def _rivals(samples: list[Floats], model: Model) -> list[tuple[str, int, float]]:
    base = len(samples) * (1 + model.separate_scales) + (not model.separate_scales)
    with np.errstate(all="ignore"):
        t = fit_skew_t(samples, replace(model, shape=0.0, df=None))
        skew_normal = fit_skew_t(samples, replace(model, shape=None, df=math.inf))
        normal = _normal_loglik(samples, model.separate_scales)
    rivals = [
        ("t", base + 1, t.loglik.item()),
        ("skew-normal", base + 1, skew_normal.loglik.item()),
    ]
    return [("normal", base, normal), *rivals]


def describe_fit(
    record: Record, outcome: int, row: int, fitted: FitRecord | None
) -> SkewTFit | None:
    """One outcome's fit, if the method made one."""
    if fitted is None:
        return None
    fits, model, order = fitted.fits, fitted.fits.model, np.argsort(fitted.groups)
    everyone = record.samples(outcome)
    samples = [everyone[g] for g in sorted(fitted.groups)]
    shape, df, loglik = float(fits.shape[row]), float(fits.df[row]), float(fits.loglik[row])
    estimated = tuple(name for name in ("shape", "df") if getattr(model, name) is None)
    at_bound = {"shape": abs(shape) > _HALF_T, "df": np.isclose(df, model.df_bounds).any()}
    rivals = _rivals(samples, model)
    return SkewTFit(
        groups=tuple(record.design.labels[g] for g in sorted(fitted.groups)),
        locations=tuple(fits.locations[row, order].tolist()),
        scales=tuple(fits.scales[row, order].tolist()),
        shape=shape,
        df=df,
        loglik=loglik,
        estimated=estimated,
        boundary=tuple(name for name in estimated if at_bound[name]),
        penalised=model.penalised and model.shape is None,
        converged=not fits.failed[row],
        failed_simulations=fitted.failures[row],
        _rivals=(("skew-t", rivals[0][1] + len(estimated), loglik), *rivals),
    )
