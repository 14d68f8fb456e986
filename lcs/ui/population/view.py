"""What the Population page's tabs are given."""

from dataclasses import dataclass

from lcs.analysis.population.study import Population
from lcs.ui.population.scoring import Scorer


@dataclass(frozen=True)
class View:
    """The chosen people's results, with the user's rule among them, and the means to score other rules for them."""

    population: Population
    scorer: Scorer
