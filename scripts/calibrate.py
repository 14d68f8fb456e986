"""Fit the set `calibrated` to six trials and write lcs/clinical/parameters/calibration.toml.

Run with `python -m scripts.calibrate`. NLST's 20 counts have a Poisson likelihood, and each other trial a normal one
on the log of its death ratio. The priors are weak normals on the log of each rate and the logit of each chance.
Five more fits each leave one trial out, so that its check is a prediction.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit, logit

from lcs.analysis.validation import trials
from lcs.analysis.validation.checks import log_error
from lcs.clinical.parameters.sets import CALIBRATED_SET, ParameterSet, named_set
from lcs.pomdp.model import Floats

FILE = Path(__file__).resolve().parent.parent / "lcs/clinical/parameters/calibration.toml"
SOURCE = "To NLST's counts and five other trials' death ratios, with weak priors; the onset scale to PLCOm2012"
# The counts of diagnoses scatter about the fit more than Poisson counts would. Deaths keep their full weight.
OVERDISPERSION = 3
# Agreeing with PLCOm2012 defines the onset scale, so it is held as good as exactly.
PLCO_ERROR = 1e-3
# Each prior's centre, and its standard deviation on the log or logit scale.
RATES = {
    "onset.scale": (1, 0.5),
    "nlst.volunteer_factor": (0.7, 0.5),
    "nlst.onset_factor": (1, 0.5),
    "natural_history.progression": (0.35, 0.7),
    "natural_history.early_diagnosis": (0.12, 0.7),
    "natural_history.advanced_diagnosis": (0.8, 0.7),
}
CHANCES = {
    "ct.sensitivity_early": (0.6, 1),
    "ct.sensitivity_advanced": (0.9, 1),
    "ct.nodule_share": (0.5, 1.5),
    "nlst.last_round": (0.5, 1.5),
    "nlst.radiography_early": (0.2, 1),
    "nlst.radiography_advanced": (0.5, 1),
    "cure.early": (0.4, 1),
    "cure.advanced": (0.05, 1),
}
KEYS = [*RATES, *CHANCES]
OBSERVED = {(name, arm): count for name, counts in trials.NLST["counts"].items() for arm, count in enumerate(counts)}


@dataclass(frozen=True)
class Fit:
    values: Floats
    covariance: Floats


def natural(scaled: Floats) -> Floats:
    return np.concatenate([np.exp(scaled[: len(RATES)]), expit(scaled[len(RATES) :])])


def on_fit_scale(values: Floats) -> Floats:
    return np.concatenate([np.log(values[: len(RATES)]), logit(values[len(RATES) :])])


CENTRES, SPREADS = np.array([*RATES.values(), *CHANCES.values()]).T


def with_values(values: Floats) -> ParameterSet:
    return named_set(CALIBRATED_SET).with_values(dict(zip(KEYS, values.tolist(), strict=True)))


def residuals(scaled: Floats, others: Collection[str]) -> Floats:
    """Their squares add up to minus twice the log posterior, apart from a constant. `others` come last."""
    parameters = with_values(natural(scaled))
    counts = trials.Nlst(parameters).counts()
    observed, expected = np.array([(count, counts[name][arm]) for (name, arm), count in OBSERVED.items()]).T
    deviance = 2 * (observed * np.log(observed / expected) - observed + expected)
    deviance /= [1 if name.endswith("deaths") else OVERDISPERSION for name, _ in OBSERVED]
    ratios = {name: trials.OTHER_TRIALS[name]["ratio"] for name in others}
    return np.concatenate(
        [
            np.sign(observed - expected) * np.sqrt(np.maximum(deviance, 0)),
            (scaled - on_fit_scale(CENTRES)) / SPREADS,
            [np.log(trials.against_plco(parameters)) / PLCO_ERROR],
            [np.log(trials.death_ratio(name, parameters) / each[0]) / log_error(each) for name, each in ratios.items()],
        ]
    )


def calibrate(without: str | None = None, start: Floats = CENTRES) -> Fit:
    others = [name for name in trials.OTHER_TRIALS if name != without]
    best = least_squares(residuals, on_fit_scale(start), x_scale=SPREADS / 4, ftol=1e-9, args=(others,))
    return Fit(natural(best.x), np.linalg.inv(best.jac.T @ best.jac))


def document(fit: Fit, left_out: dict[str, Fit]) -> str:
    def numbers(values: Floats, digits: int) -> str:
        return f"[{', '.join(repr(float(f'{value:.{digits}g}')) for value in values)}]"

    lines = [
        "# Written by scripts/calibrate.py. Run that instead of editing this.",
        f'source = "{SOURCE}"',
        "keys = [",
        *(f'  "{key}",' for key in KEYS),
        "]",
        f"values = {numbers(fit.values, 4)}",
        f"# Of the logs of the first {len(RATES)} and the logits of the rest.",
        "covariance = [",
        *(f"  {numbers(row, 6)}," for row in fit.covariance),
        "]",
    ]
    for name, each in left_out.items():
        lines += ["", f"[without.{name}]", f'source = "The same fit, without {name}"']
        lines.append(f"values = {numbers(each.values, 4)}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    whole = calibrate()
    text = document(whole, {name: calibrate(name, whole.values) for name in trials.OTHER_TRIALS})
    FILE.write_text(text, encoding="utf-8")
    print(text)
