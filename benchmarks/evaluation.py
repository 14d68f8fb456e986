"""Evaluation beside a vectorised person-by-person simulation. Run with `python -m benchmarks.evaluation`."""

from benchmarks.measure import seconds, verdict
from lcs.analysis.case import Case
from lcs.analysis.strategies import Robust
from lcs.analysis.study.evaluation import PAPER_COHORT, PAPER_ENVIRONMENTS, Design, Evaluator, environments, evaluate
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import PRESETS
from tests import plain

ALPHA, POLICY = 1, Robust(0.5)
ENVIRONMENTS_TIMED = 3


def one_cell(preset: str) -> None:
    case = Case(PRESETS[preset], named_set("engage"))
    decide = plain.following(case.policy(POLICY))
    few = environments(case.parameters, ALPHA, Design(ENVIRONMENTS_TIMED))
    by_person = seconds(lambda: [plain.simulate_people(case.model, decide, each, PAPER_COHORT, 0) for each in few])
    by_person *= PAPER_ENVIRONMENTS / ENVIRONMENTS_TIMED

    def cell(design: Design, repeats: int = 5) -> float:
        return seconds(lambda: evaluate(case, POLICY, ALPHA, design), repeats)

    expected, sampled, tenfold = cell(Design()), cell(Design(cohort=PAPER_COHORT)), cell(Design(3000))
    print(f"{preset}: person by person {by_person:.0f} s a cell")
    for name, elapsed, target in [("expected", expected, 1000), ("sampled", sampled, 100)]:
        print(
            f"    {name}: {elapsed:.3f} s, {by_person / elapsed:,.0f} times"
            f" {verdict(by_person / elapsed >= target, str(target))}"
        )
    print(
        f"    ten times the environments: {tenfold / expected:.1f} times the time"
        f" {verdict(tenfold <= 10 * expected, '10')}"
    )
    print(f"    with each environment's own beliefs: {cell(Design(beliefs='environment'), 1):.1f} s")
    print(
        "    each environment's optimum, for regret:"
        f" {seconds(lambda: Evaluator.at_alpha(case, ALPHA, Design()).best_qalys()):.1f} s",
        flush=True,
    )


def main() -> None:
    for preset in ("The paper's woman", "A light smoker"):
        one_cell(preset)


if __name__ == "__main__":
    main()
