"""The skew-t model as fitted to one outcome, beside its simpler rivals."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rival:
    """A fitted model, for comparison by its likelihood."""

    model: str
    parameters: int
    loglik: float

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * self.parameters - 2 * self.loglik


@dataclass(frozen=True)
class Fit:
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
    #: This model, then the normal, t and skew-normal ones.
    rivals: tuple[Rival, ...]

    @property
    def scale(self) -> float | None:
        """The common scale, or None if each group has its own."""
        return self.scales[0] if len(set(self.scales)) == 1 else None

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return self.rivals[0].aic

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
