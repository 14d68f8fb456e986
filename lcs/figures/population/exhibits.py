"""The Population page's figures, each with its title, caption and numbers. `made` is the population's provenance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lcs.analysis.population.atlas import AXES
from lcs.analysis.population.study import Population
from lcs.analysis.provenance import Provenance
from lcs.analysis.search.search import Choice
from lcs.analysis.strategies import Schedule, Strategy
from lcs.clinical.eligibility import Mask
from lcs.clinical.models.interface import Setting
from lcs.clinical.rules import Rule
from lcs.figures.exhibit import Exhibit
from lcs.figures.population import atlas as atlases
from lcs.figures.population.design import design_figure, design_table
from lcs.figures.population.frontier import frontier_figure
from lcs.figures.population.groups import groups_figure
from lcs.figures.population.search_words import TITLES
from lcs.pomdp.model import Floats

_BEST = "The best schedules are ENGAGE's at several prices of a scan, and the curve runs through them."


def _named(made: Provenance, labels: Sequence[str]) -> list[Strategy | str]:
    """The strategies with these labels. A rule brings its terms with it."""
    rules = {each.label: each for each in made.policies if not isinstance(each, str)}
    return [rules.get(label, label) for label in labels]


def frontier(population: Population, measure: str = "qaly_days_gained") -> Exhibit:
    """The most that each number of scans can gain."""
    strategies, made = population.strategies, population.provenance
    rows = [strategies, population.frontier.assign(name="frontier", label="Best schedules")]
    labels = strategies["label"][strategies["name"] != "none"]
    return Exhibit(
        frontier_figure(population, measure),
        "The most that each number of scans can gain",
        made.comparing(_named(made, labels.tolist()), _BEST),
        pd.concat(rows),
    )


def design(
    made: Provenance,
    best: pd.DataFrame,
    guidelines: pd.DataFrame,
    own: pd.DataFrame | None = None,
    search: tuple[pd.DataFrame, Choice] | None = None,
) -> Exhibit:
    """The frontier `best`, with the guidelines, a user's own rule and a search's rules beneath it."""
    labels = pd.concat([guidelines, own])["label"].tolist()
    winners = [f"{TITLES[family]}: {rule}" for family, rule in search[1].best.items()] if search else []
    budget = f"The dashed line is the budget, {search[1].scans:.3g} scans a person." if search else ""
    return Exhibit(
        design_figure(best, guidelines, own, search),
        "How near each rule comes to the most that its scans could gain",
        made.comparing(_named(made, labels), _BEST, budget, *winners),
        lambda: design_table(best, guidelines, own, search),
    )


def groups(
    made: Provenance, table: pd.DataFrame, by: str, measure: str, name: str, label: str, against: str
) -> Exhibit:
    """One strategy against another in each group, from a table of `groups.changes`."""
    return Exhibit(
        groups_figure(table, measure, name, label, against),
        f"Who gains and who loses, by {by}",
        made.comparing(
            _named(made, [label, against]),
            f"Each point is a gain over no screening, and each percentage is against {against}.",
        ),
        table.assign(by=by, strategy=label, against=against),
    )


def atlas(
    values: Floats,
    setting: Setting,
    people: tuple[str, str],
    covered: Mask,
    guideline: Rule,
    second: tuple[str, str],
    shown: str,
    layer: int,
) -> Exhibit:
    """The atlas for `people`, which is a sex and an axis. `second` is the name and label of the policy beside ENGAGE.

    `shown` and `layer` are as in `atlas_figure`. The rows of a policy that is drawn say how its cell looks.
    """
    (sex, axis), labels = people, ("ENGAGE", second[1])
    classes, texts, legend = atlases.cells(values, shown, layer, second[0])
    is_drawn = np.repeat([layer == 0, layer > 0], classes.size)
    looks = {"cell_class": np.array([name for name, _ in legend])[classes], "cell_text": texts}
    drawn: dict[str, Any] = {name: np.where(is_drawn, np.tile(each.ravel(), 2), "") for name, each in looks.items()}
    columns = {"sex": sex, "guideline": guideline.label, "parameters": setting.parameters.describe()}
    who = f"Hypothetical {'women' if sex == 'female' else 'men'}. {AXES[axis][1]}"
    made = Provenance(who.removesuffix("."), setting, columns)
    policies = labels if layer == 2 else labels[layer : layer + 1]
    years = "Intervals and scans are those of the next ten years, if results stay normal." * (shown != "Verdict")
    return Exhibit(
        atlases.atlas_figure(values, shown, layer, axis, covered, guideline.label, second[0]),
        f"{' against '.join(policies[::-1])}: {shown.lower()} by age and smoking history ({sex})",
        made.comparing([*policies, Schedule(guideline)], years),
        lambda: atlases.atlas_table(values, axis, labels, covered),
        drawn,
    )
