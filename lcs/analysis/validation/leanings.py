"""Where the calibrated model errs to one side, inside an interval or not."""

from collections.abc import Sequence

from lcs.analysis.validation.checks import Check
from lcs.analysis.validation.trial_checks import POOLED
from lcs.analysis.validation.trials import OTHER_TRIALS


def leanings(checks: Sequence[Check]) -> list[str]:
    def named(start: str, word: str = "") -> list[Check]:
        return [check for check in checks if check.name.startswith(start) and word in check.name]

    def side(ours: float | None, theirs: float, above: str, below: str) -> str:
        return above if (ours or 0) > theirs else below

    (pooled,), (overdiagnosed,) = named(POOLED), named("CISNET", "overdiagnosed")
    left_out = [check for name in OTHER_TRIALS for check in named(name, "death ratio")]
    weaker = sum((check.ours or 0) > check.published for check in left_out)
    cancers, deaths = (check.ours or 0 for check in named("NCI: five-year", "÷"))
    late = named("Pinsky")[-1]
    ratios = [(each.ours or 0) / each.published for each in named("", "dollars a QALY")]
    return [
        f"The model shows {side(pooled.ours, pooled.published, 'less', 'more')} benefit than the trials: a death ratio"
        f" of {pooled.ours:.2f} against {pooled.published:g} ({pooled.criterion}), over the same six with the same"
        f" weights. It is nearer 1 than the trial's own in {weaker} of the {len(left_out)} that a fit left out.",
        f"It {side(late.ours, late.published, 'remembers a nodule too long', 'forgets a nodule too soon')}: eight years"
        f" on, the risk is {late.ours:.1f} times that after a normal scan, against {late.published:g} in NLST.",
        f"It gives {side(cancers + deaths, 2, 'more', 'less')} five-year risk than the NCI's models: {cancers:.0%} of"
        f" their cancers and {deaths:.0%} of their deaths.",
        f"It counts {side(overdiagnosed.ours, overdiagnosed.published, 'more', 'less')} overdiagnosis than CISNET:"
        f" {overdiagnosed.ours:.1f}% of the cancers found, against {overdiagnosed.published:g}%.",
        f"It makes screening look {side(sum(ratios), len(ratios), 'worse', 'better')} value than published studies do:"
        f" its costs per QALY are {min(ratios):.0%} to {max(ratios):.0%} of theirs.",
    ]
