"""What a study means, in a sentence."""

from collections.abc import Mapping

import pandas as pd

from lcs.analysis.strategies import ENGAGE, Robust, Strategy
from lcs.clinical.outcomes import DAYS_PER_YEAR, OUTCOMES
from lcs.errors import counted, exact, listed
from lcs.figures.numbers import interval, rounded

_DECIDING = ("qalys", "lung_cancer_deaths", "false_positives")


def verdict(cell: pd.DataFrame, strategy: Strategy, baseline: Strategy) -> str:
    """`cell` is one strategy's rows at one alpha, indexed by outcome."""
    if strategy == baseline:
        return f"{strategy.label} is the comparator itself, so every difference is zero."
    matters = {
        name: abs(cell["difference"][name]) * OUTCOMES[name].difference_scale >= OUTCOMES[name].negligible
        for name in _DECIDING
    }
    if not any(matters.values()):
        return f"{strategy.label} and {baseline.label}: these two policies are practically the same."
    if not matters["qalys"]:
        changes = " and ".join(
            f"{'more' if cell['difference'][name] > 0 else 'fewer'} {OUTCOMES[name].label.lower()}"
            for name in _DECIDING
            if matters[name]
        )
        return f"{strategy.label} gives practically the same QALYs as {baseline.label}, with {changes}."
    if not cell["significant"]["qalys"]:
        return f"These runs cannot tell whether {strategy.label} or {baseline.label} gives more QALYs."
    days = cell["difference"]["qalys"] * DAYS_PER_YEAR
    return (
        f"{strategy.label} {'gains' if days > 0 else 'loses'} {rounded(abs(days), 2)} days of healthy life per"
        f" person against {baseline.label}."
    )


def differences(cell: pd.DataFrame, chosen: str) -> str:
    parts = []
    for name in dict.fromkeys([chosen, *_DECIDING]):
        outcome = OUTCOMES[name]
        mean, low, high = cell.loc[name, ["difference", "difference_low", "difference_high"]] * outcome.difference_scale
        within = f" (95% interval {interval(low, high)})" if name == chosen and not pd.isna(low) else ""
        subject = {"qalys": "", "life_years": "life "}.get(name, f"{outcome.label.lower()} ")
        parts.append(f"{subject}{rounded(mean, 2, signed=True)} {outcome.difference_unit}{within}")
    return "; ".join(parts) + "."


def what_robustness_buys(regrets: pd.DataFrame) -> str:
    engage = regrets[regrets["policy"] == "engage"].iloc[0]
    mean, worst = (max(engage[name], 0) * DAYS_PER_YEAR for name in ("regret_mean", "regret_worst_5_percent"))
    amount = "very little" if mean < OUTCOMES["qalys"].negligible else "little" if mean < 7 else "something"
    return (
        f"Robustness can buy {amount} here. Even knowing the true environment would beat ENGAGE by"
        f" {rounded(mean, 2)} days of healthy life per person on average, and by {rounded(worst, 2)} in ENGAGE's"
        " worst 5% of environments. No robust policy can gain more than that."
    )


def what_epsilon_changes(ahead: Mapping[Strategy, list[int]]) -> str:
    """`ahead` holds each strategy's scan ages, with the robust policies in order of ε."""
    ours, robust = (
        len(ahead[ENGAGE]),
        {each: len(ages) for each, ages in ahead.items() if isinstance(each, Robust) and each.epsilon},
    )
    opening = f"ENGAGE scans this patient {counted(ours, 'time')}"
    changed = {each: count for each, count in robust.items() if count != ours}
    if not changed:
        return f"{opening}, and no ε here changes that number." if robust else f"{opening}."
    # The first ε that changes it, and the first that changes it most.
    shown = dict.fromkeys([next(iter(changed)), max(changed, key=lambda each: abs(changed[each] - ours))])
    more = {count > ours for count in changed.values()}
    verb = "changes" if len(more) > 1 else "raises" if more.pop() else "lowers"
    return (
        f"{opening}. Caution {verb} that to"
        f" {listed(f'{changed[each]} at ε = {exact(each.epsilon)}' for each in shown)}."
    )


def plausible_gain(gains: pd.DataFrame) -> str:
    engage = gains[gains["policy"] == "engage"].iloc[0]
    if not engage["high"] and not engage["low"]:
        return "ENGAGE does not scan this patient, so it gains nothing in any plausible model."
    return (
        f"In nine of ten plausible models ENGAGE changes healthy life by {interval(engage['low'], engage['high'])} days"
        f" against no screening. It gains in {engage['share_positive']:.0%} of them."
    )


def what_caution_buys(gains: pd.DataFrame) -> str:
    """`gains` has a row for ENGAGE, and then one for the cautious policy."""
    engage, cautious = gains.iloc[0], gains.iloc[-1]
    if not gains[["mean", "low", "high"]].any(axis=None):
        return "Neither ENGAGE nor caution scans this patient, so caution buys and costs nothing."
    if cautious["policy"] == "engage":
        return "At ε = 0 the robust policy is ENGAGE, so it buys and costs nothing."

    def both(name: str, form: str) -> str:
        return f"{cautious[name]:{form}} against {engage[name]:{form}}".replace("-", "−")

    return (
        f"{cautious['label']} against ENGAGE, in plausible models: a mean gain of {both('mean', 'z.1f')} days, a 5th"
        f" percentile of {both('low', 'z.1f')}, and net harm in {both('share_negative', '.1%')}."
    )


def supported_epsilon(radii: pd.DataFrame, epsilon: float) -> str:
    is_free = radii["row"] == radii["row"].iloc[0]
    free, cancer = (
        interval(rows.min(), rows.max(), signed=False) for rows in (radii["radius"][is_free], radii["radius"][~is_free])
    )
    return (
        f"The evidence supports a radius of {free} for the cancer-free row, and {cancer} for the cancer rows."
        f" ε = {exact(epsilon)} is too narrow for {(radii['radius'] > epsilon).mean():.0%} of the rows and"
        f" ages, and over twice too wide for {(2 * radii['radius'] < epsilon).mean():.0%}."
    )
