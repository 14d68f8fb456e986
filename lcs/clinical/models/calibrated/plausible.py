"""Plausible models: what the trials leave open about the disease, and what a risk model leaves open about one person.

The fitted inputs are normal on the scale of their fit: logit for chances, log for the rest. They centre on the
set's own values, so a changed input moves its draws with it.
"""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from lcs.clinical.models.interface import MULTIPLIERS, Extremes, Perturbations, Setting
from lcs.clinical.parameters.inputs import read_data
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.prices import ITEMS, prices_of
from lcs.pomdp.model import Floats

UNCERTAIN = {
    "onset": "Cancer onset",
    "other_death": "Other-cause death",
    "progression": "Progression",
    "early_diagnosis": "Symptoms, early",
    "advanced_diagnosis": "Symptoms, advanced",
}
_CHANCES = ("CT sensitivity, early", "CT sensitivity, advanced", "Cure, early", "Cure, advanced", "Shows as a nodule")
# The fitted input behind each of those ten. A person's other deaths have none.
_FITTED = (
    "onset.scale",
    None,
    "natural_history.progression",
    "natural_history.early_diagnosis",
    "natural_history.advanced_diagnosis",
    "ct.sensitivity_early",
    "ct.sensitivity_advanced",
    "cure.early",
    "cure.advanced",
    "ct.nodule_share",
)


def draws(parameters: ParameterSet, count: int, seed: int) -> Perturbations:
    """Draws `count` plausible models, with their prices, from a seed."""
    centre, covariance = _distribution(parameters)
    normals = np.random.default_rng(seed).standard_normal((count, len(centre)))
    variances = np.diag(covariance)
    # A σ of 0 has no Cholesky factor; its row and column are empty, so any pivot serves.
    factor = np.linalg.cholesky(covariance + np.diag(variances == 0)) * (variances > 0)
    prices = price_errors(parameters, np.random.default_rng([seed, 2]).random((count, len(ITEMS))))
    return replace(_variants(parameters, centre + normals @ factor.T), prices=prices)


def price_errors(parameters: ParameterSet, quantiles: Floats) -> Floats:
    """Gives the multipliers on prices at these quantiles of a gamma distribution whose mean is 1."""
    from scipy.special import gammaincinv

    variance = parameters.calibrated.costs.variation**2
    return gammaincinv(1 / variance, quantiles) * variance if variance > 1e-12 else np.ones_like(quantiles)


def extremes(setting: Setting) -> Extremes:
    """Gives the models with one input at its 2.5th or 97.5th percentile, or the burden of scans at low or high."""
    parameters = setting.parameters
    centre, covariance = _distribution(parameters)
    reach = NormalDist().inv_cdf(0.975) * np.sqrt(np.diag(covariance))
    one_each = np.eye(len(centre) + 1, len(centre))
    departures = np.vstack([one_each * (centre - reach), one_each * (centre + reach)])
    own = _values(parameters, departures).reshape(2, len(one_each), -1)
    levels, values = [], []
    for end, rows in zip(("low", "high"), own, strict=True):
        shown = np.diag(rows)
        values += [*(f"×{each:.2f}" for each in shown[:5]), *(f"{each:.0%}" for each in shown[5:]), f"burden {end}"]
        levels += [*[setting.burden] * len(centre), end]
    burden = np.array([parameters.calibrated.burden.of(level) for level in levels])
    return Extremes(
        [*UNCERTAIN.values(), *_CHANCES, "Burden of scans"],
        values,
        replace(_variants(parameters, departures), burden=burden),
    )


def evidence(parameters: ParameterSet) -> Perturbations:
    """Gives the ends of the evidence set: the multipliers' 5th and 95th percentiles, and the cures' 5th.

    They are exact, and depend on no draws.
    """
    centre, covariance = _distribution(parameters)
    reach = NormalDist().inv_cdf(0.95) * np.sqrt(np.diag(covariance))
    ends = _variants(parameters, np.array([centre - reach, centre + reach]))
    return Perturbations(ends.multipliers, cure=ends[:1].cure)


def inputs_drawn(parameters: ParameterSet, perturbations: Perturbations) -> dict[str, Floats]:
    """Gives each uncertain input's value in these models, by its key. The five rates are given as multipliers."""
    chances = np.column_stack(
        [
            each
            for each in (perturbations.sensitivity, perturbations.cure, perturbations.nodule_share)
            if each is not None
        ]
    )
    names = [*(f"{name}_multiplier" for name in UNCERTAIN), *map(str, _FITTED[MULTIPLIERS:]), *ITEMS]
    errors = 1 if perturbations.prices is None else perturbations.prices
    return dict(
        zip(names, np.hstack([perturbations.multipliers, chances, prices_of(parameters) * errors]).T, strict=True)
    )


def _distribution(parameters: ParameterSet) -> tuple[Floats, Floats]:
    """The mean and covariance of the departures from the set's values."""
    fit, sigma = read_data("calibration.toml"), parameters.calibrated.uncertainty
    choose = np.array([[key == fitted for fitted in fit["keys"]] for key in _FITTED], dtype=float)
    personal = np.zeros(len(_FITTED))
    personal[:2] = sigma.personal_onset**2, sigma.personal_other_death**2
    return -personal / 2, choose @ np.array(fit["covariance"]) @ choose.T + np.diag(personal)


def _values(parameters: ParameterSet, departures: Floats) -> Floats:
    """The five multipliers, then the chances."""
    factors, chances = np.exp(departures), np.array([parameters[key or ""] for key in _FITTED[MULTIPLIERS:]])
    odds = chances * factors[:, MULTIPLIERS:]
    return np.hstack([factors[:, :MULTIPLIERS], odds / (odds + 1 - chances)])


def _variants(parameters: ParameterSet, departures: Floats) -> Perturbations:
    multipliers, sensitivity, cure, nodule_share = np.hsplit(_values(parameters, departures), [5, 7, 9])
    return Perturbations(multipliers, sensitivity, cure, nodule_share[:, 0])
