"""The search for the covariance parameters that maximise the restricted likelihood."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy

from posthoc.arrays import Floats, Ints
from posthoc.methods.mixed.covariances import Numbers, Structure
from posthoc.methods.mixed.likelihood import Likelihood, Patterns

# The fit has converged when a Newton step would gain less than this log-likelihood.
_CONVERGED = 1e-9
# It has run into a boundary when its correlation matrix has an eigenvalue this small.
_SINGULAR = 1e-7
_MOST_STEPS = 100
_COMPLEX_STEP = 1e-30
_REAL_STEP = 1e-6


def complex_step_derivative(function: Callable[[Numbers], Numbers], theta: Floats) -> Floats:
    """Return the derivative by each parameter, along a new first axis.

    Im f(θ + ih) / h takes no difference, so with a tiny h it is exact to rounding.
    """
    steps = _COMPLEX_STEP * 1j * np.eye(len(theta))
    return np.asarray(function(theta + steps).imag / _COMPLEX_STEP)


def is_positive_definite(matrix: Floats) -> bool:
    """Return whether it is so by more than rounding, whatever the scales of its rows."""
    scales = np.sqrt(np.abs(matrix.diagonal()))
    if not (scales > 0).all():
        return False
    return bool(np.linalg.eigvalsh(matrix / np.outer(scales, scales))[0] > 1e-13)


@dataclass
class Search:
    """The likelihood as a function of the parameters.

    Those of the structure come first. The logarithm of each further scale's variance follows.
    """

    patterns: Patterns
    structure: Structure
    places: Ints
    spreads: Floats  # Of the occasions. They make the best parameters about one in size.
    first_ratios: Floats  # A guess of each scale's variance, over that of the first.
    _recent: dict[bytes, Likelihood | None] = field(default_factory=dict)

    @property
    def start(self) -> Floats:
        """Uncorrelated occasions, with the spreads that the residuals show."""
        return np.concatenate([self.structure.start(self.places), np.log(self.first_ratios[1:])])

    @property
    def is_linear(self) -> bool:
        """Whether the matrices are linear in the parameters."""
        return self.structure.observed and len(self.first_ratios) == 1

    def sigma(self, theta: Numbers) -> Numbers:
        """Return the covariance of a subject who has the first scale."""
        count = theta.shape[-1] - len(self.first_ratios) + 1
        matrix = self.structure.matrix(theta[..., :count], self.places)
        return np.asarray(matrix * np.outer(self.spreads, self.spreads))

    def ratios(self, theta: Numbers) -> Numbers:
        """Return each scale's variance, over that of the first."""
        logarithms = theta[..., -len(self.first_ratios) :].copy()
        logarithms[..., 0] = 0
        return np.asarray(np.exp(logarithms))

    def _matrices(self, theta: Numbers) -> Numbers:
        ratios = self.ratios(theta)[..., self.patterns.scale]
        return np.asarray(ratios[..., None, None] * self.sigma(theta)[..., None, :, :])

    def at(self, theta: Floats) -> Likelihood | None:
        """Return the likelihood, or None outside the positive definite matrices."""
        key = theta.tobytes()
        if key not in self._recent:
            self._recent = dict([*self._recent.items()][-1:])  # A rejected step returns to it.
            derivatives = complex_step_derivative(self._matrices, theta)
            try:
                self._recent[key] = Likelihood(self.patterns, self._matrices(theta), derivatives)
            except np.linalg.LinAlgError:
                self._recent[key] = None
        return self._recent[key]

    def _loss(self, theta: Floats) -> tuple[float, Floats]:
        point = self.at(theta)
        if point is None:
            return np.inf, np.ones_like(theta)
        return point.loss, point.gradient

    def _bending(self, theta: Floats, point: Likelihood) -> Floats:
        """Return the part of the information that comes from second derivatives of the matrices."""
        by_scale = np.zeros((len(self.first_ratios), *point.by_matrices.shape[1:]))
        np.add.at(by_scale, self.patterns.scale, point.by_matrices)

        def linearised_loss(parameters: Numbers) -> Numbers:
            weights = np.tensordot(self.ratios(parameters), by_scale, 1)
            return np.asarray((weights * self.sigma(parameters)).sum((-2, -1)))

        moved = theta + _REAL_STEP * np.eye(len(theta))[:, None]
        gradients = linearised_loss(moved + _COMPLEX_STEP * 1j * np.eye(len(theta))).imag
        return np.asarray((gradients / _COMPLEX_STEP - point.gradient) / _REAL_STEP)

    def information(self, theta: Floats) -> Floats:
        """Return the observed information or, where that is not positive, the expected."""
        point = self.at(theta)
        if point is None:
            return np.eye(len(theta))
        observed = point.curvature.observed
        if not self.is_linear:
            observed = observed + self._bending(theta, point)
        observed = (observed + observed.T) / 2
        return observed if is_positive_definite(observed) else point.curvature.expected

    def maximum(self) -> Floats | None:
        """Return the best parameters, or None if the likelihood has no proper maximum."""
        theta = scipy.optimize.minimize(
            self._loss,
            self.start,
            jac=True,
            hess=self.information,
            method="trust-exact",
            options={"maxiter": _MOST_STEPS, "gtol": 1e-6},
        ).x
        point = self.at(theta)
        information = self.information(theta)
        if point is None or not is_positive_definite(information):
            return None

        sigma = self.sigma(theta)
        spreads = np.sqrt(sigma.diagonal())
        least_eigenvalue = np.linalg.eigvalsh(sigma / np.outer(spreads, spreads))[0]
        step = np.linalg.solve(information, point.gradient)
        if least_eigenvalue <= _SINGULAR or step @ point.gradient >= _CONVERGED:
            return None
        return np.asarray(theta - step)
