"""What rules add to a population, and how long a search for one takes. Run with `python -m benchmarks.rules`."""

import subprocess
import sys
from functools import partial

import lcs
from benchmarks.measure import in_new_process, seconds, verdict

ROUNDS, EXTRA_RULES = 3, 20


def demanding_rules(count: int) -> list[lcs.Rule]:
    """Rules that depend on results and on the risk score, which is the most work that a rule can be."""
    intervals = {0.025: 2, 0.06: 1}
    return [lcs.Rule(risk=0.005 + at / 5000, every=3, every_by_risk=intervals, after_nodule=1) for at in range(count)]


def in_turn(*works: partial) -> list[float]:
    """The quickest time of each, over rounds in which they take turns."""
    times = [[seconds(work) for work in works] for _ in range(ROUNDS)]
    return [min(each) for each in zip(*times, strict=True)]


def extra_rules() -> None:
    rules = demanding_rules(EXTRA_RULES)
    plain, more = in_turn(partial(lcs.population, "us"), partial(lcs.population, "us", rules=rules))
    each = (more / plain - 1) / EXTRA_RULES
    print(f"us on one core: {plain:.1f} s. Each extra rule adds {each:.1%} {verdict(each < 0.02, '2%')}", flush=True)


def memory(people: int = 4000) -> None:
    setup = "import lcs.api; from benchmarks import population, rules"
    work = "lcs.population(population.different_people({}), rules=rules.demanding_rules({}))"
    none, many = (in_new_process(setup, work.format(people, count))[1] for count in (0, 100))
    print(f"{people:,} people take {none:.0f} MB, and {many:.0f} MB with 100 more rules", flush=True)


def search() -> None:
    def command(name: str) -> partial:
        return partial(subprocess.run, [sys.executable, "-m", "lcs", name, "us"], check=True, capture_output=True)

    population, found = in_turn(command("population"), command("find-rule"))
    print(
        f"lcs find-rule us: {found:.1f} s, {found / population:.1f} times lcs population us"
        f" {verdict(found <= 4 * population, '4')}"
    )


if __name__ == "__main__":
    extra_rules()
    memory()
    search()
