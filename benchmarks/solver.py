"""The solver beside the literal Algorithm 1, for the paper's woman. Run with `python -m benchmarks.solver`."""

import json
import tempfile
import time
from functools import partial
from pathlib import Path

import lcs
from benchmarks.algorithm_one import algorithm_one
from benchmarks.measure import in_new_process, seconds, verdict
from lcs.analysis.case import METHODS, Case, fixed_beliefs
from lcs.analysis.strategies import Relative, Robust, Solved
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.patient import PAPER_WOMAN
from lcs.storage.cache.store import Store


def solve(strategy: Solved, store: Store | None = None, method: str = "auto") -> Case:
    case = Case(PAPER_WOMAN, named_set("engage"), memo=store, method=method)
    case.policy(strategy)
    return case


def against_algorithm_one(strategy: Robust) -> None:
    case = solve(strategy)  # loads CVXPY
    started = time.perf_counter()
    vectors = algorithm_one(case.model.pomdp, strategy.epsilon, fixed_beliefs())[0]
    literal = time.perf_counter() - started
    value, bound = case.value(strategy), case.policy(strategy).error_bounds[0]
    print(
        f"epsilon {strategy.epsilon}: Algorithm 1 takes {literal:.1f} s and gives"
        f" {(vectors @ case.model.initial_belief).max():.6f};"
        f" ours is {value:.6f}, certified below {value + bound:.6f}"
    )
    for method, repeats, target in [("auto", 7, 200), ("lp", 1, 10)]:
        ours = seconds(partial(solve, strategy, method=method), repeats)
        programs = solve(strategy, method=method).policy(strategy).programs
        print(
            f"    {method}: {ours:.2f} s, {programs} programs, {literal / ours:.0f} times"
            f" {verdict(literal / ours >= target, str(target))}",
            flush=True,
        )


def both_methods_on_the_reference_cases() -> None:
    gaps = []
    for case in json.loads((Path(__file__).parent.parent / "tests/data/model_cases.json").read_text()):
        options = {name: case[name] for name in ("epsilon", "parameters", "formulation")}
        auto, lp = (lcs.solve(lcs.Patient(**case["patient"]), method=each, cache=False, **options) for each in METHODS)
        gaps.append((abs(auto.value - lp.value), max(auto.value, lp.value) <= min(auto.upper_bound, lp.upper_bound)))
    met = verdict(all(inside for _, inside in gaps), "the certified bound")
    print(f"The two methods on {len(gaps)} reference cases differ by at most {max(gaps)[0]:.1e} {met}")


def main() -> None:
    for epsilon in (0.1, 0.5, 0.9, 1.7):
        against_algorithm_one(Robust(epsilon))
    both_methods_on_the_reference_cases()
    for strategy in (Robust(0), Relative(1)):
        print(f"{strategy.label}: {seconds(partial(solve, strategy), repeats=5):.3f} s")
    with tempfile.TemporaryDirectory() as folder:
        solve(Robust(0.5), Store(Path(folder)))
        reopened = seconds(lambda: solve(Robust(0.5), Store(Path(folder))), repeats=9)
        print(f"A cached policy, opening the database afresh: {1000 * reopened:.1f} ms")
        _, memory = in_new_process(
            "import cvxpy, lcs; from lcs.clinical.patient import PAPER_WOMAN",
            "lcs.solve(PAPER_WOMAN, cache=False)",
        )
    print(f"Peak memory of a solve, with CVXPY loaded: {memory:.0f} MB {verdict(memory < 400, '400')}")


if __name__ == "__main__":
    main()
