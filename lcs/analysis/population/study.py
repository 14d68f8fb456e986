"""A population under ENGAGE, the robust policy and the guidelines, and the frontier between scans and gain."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lcs.analysis.case import Progress
from lcs.analysis.patient.decision import CHECK_RECORD, VERDICTS
from lcs.analysis.population.advice import advice_columns
from lcs.analysis.population.batch import Batch, Result
from lcs.analysis.population.chunks import GAIN_KEYS, OTHERS, PRICES, Chunk, Job, run_chunk
from lcs.analysis.population.doubts import status_counts
from lcs.analysis.population.notes import counted_notes
from lcs.analysis.population.parallelism import Parallelism
from lcs.analysis.population.reading import Reading
from lcs.analysis.population.roster import BLOCK_ROWS, Histories, Roster, unpack
from lcs.analysis.population.sampling import sample_of, totals_in_other_models
from lcs.analysis.strategies import Robust
from lcs.clinical.attendance import attendance_record, name_of
from lcs.clinical.guidelines import DEFAULT_GUIDELINE, GUIDELINES
from lcs.clinical.models.plausibility import plausibility_warnings
from lcs.clinical.models.screening import dynamics_class, set_notes, wording_of
from lcs.clinical.prices import cost_note
from lcs.defaults import PAPER_SEED, SAMPLED_PEOPLE
from lcs.errors import require_choice, weightiest_first
from lcs.pomdp.evaluating.entrants import FULL
from lcs.pomdp.model import Floats

MATCHED = "engage-matched"
RANGE_MODELS = 50
GROUPINGS = ("sex", "age", "race")
SAME_MODEL = "Both are judged inside the same model, which favours the policy that was optimised for it."


def solve_histories(
    histories: Histories, job: Job, parallelism: Parallelism, progress: Progress | None = None
) -> Chunk:
    """Solve and evaluate every strategy for every history, a chunk at a time."""
    chunks = parallelism.over_histories(run_chunk, job, histories, progress)
    return Chunk(np.sum([chunk.totals for chunk in chunks], axis=0), np.concatenate([chunk.people for chunk in chunks]))


class Population(Reading):
    """A population's results. Every outcome is for life, against no screening, and weighted.

    Attributes:
        people: The rows that were used. The other attributes of a `Reading` say how they were read.
        this_year: How many people are `due`, `can-wait`, `not-advised`, `in-follow-up`, `needs-review` and
            `check-record`.
        strategies: One row for each: `name`, `label`, `screens` and `qaly_days_gained` a person, and per 100,000
            `deaths_averted`, `life_years_gained`, `false_positives` and `overdiagnosed`; and `cost` a person.
        frontier: The same for ENGAGE at each `price` of a scan.
        ranges: The main differences from USPSTF 2021, with their 90% range across plausible models.
        per_person: One row for each row of the file, in order.
        notes: What was assumed.
    """

    _COMPUTED = ("ranges", "per_person")

    def __init__(self, roster: Roster, histories: Histories, job: Job, solved: Chunk) -> None:
        self._roster, self._histories, self._job, self._solved = roster, histories, job, solved
        super().__init__(roster)
        self.this_year = status_counts(solved.people["this_year"][histories.of_person], roster.doubts)
        parameters = job.setting.parameters
        caveat = wording_of(parameters).not_for_counselling
        self.notes = [*roster.notes, *counted_notes(histories, job.setting), *([caveat] if caveat else [])]
        self.notes += [*set_notes(parameters), *plausibility_warnings(parameters), cost_note(parameters)]
        self.notes = weightiest_first(self.notes)
        if job.attendance != FULL:
            self.notes.append(
                f"Outcomes are at attendance {name_of(job.attendance)}. The advice supposes that people come."
            )

        rows = {name: {row: 1.0} for row, name in enumerate(OTHERS, len(PRICES))}
        scans = solved.totals[:, GAIN_KEYS.index("screens")]
        budget = scans[len(PRICES) + OTHERS.index(DEFAULT_GUIDELINE)]
        self._mixes = {"engage": {0: 1.0}, MATCHED: held_to(scans[: len(PRICES)], budget)} | rows
        labels = {
            "engage": "ENGAGE",
            MATCHED: "ENGAGE, held to USPSTF 2021's scans",
            "robust": Robust(job.epsilon).label,
        }
        labels |= {name: each.label for name, each in GUIDELINES.items()}
        self.strategies = pd.DataFrame(
            {"name": name, "label": labels[name]}
            | dict(zip(GAIN_KEYS, self._mixed(name, solved.totals).tolist(), strict=True))
            for name in self._mixes
        )
        self.frontier = pd.DataFrame(solved.totals[: len(PRICES)], columns=GAIN_KEYS).assign(price=PRICES)

    def _lines(self) -> list[str | None]:
        shown = self.strategies.set_index("label")[["screens", "qaly_days_gained", "deaths_averted"]]
        statuses = sorted(self.this_year.items(), key=lambda each: each[0] != CHECK_RECORD)
        this_year = ", ".join(f"{count:,} {name}" for name, count in statuses if count)
        return [
            f"{self._head_count} This year: {this_year}.",
            "Against no screening, for life. Scans and days are for each person, and deaths per 100,000:",
            shown.rename_axis(None).to_string(float_format="{:,.1f}".format),
        ]

    def __getitem__(self, key: str) -> Any:
        value = getattr(self, key)
        return value.to_dict("records") if isinstance(value, pd.DataFrame) else value

    def as_dict(self) -> dict[str, Any]:
        keys = [*super().as_dict().keys(), "ranges"]
        overlap = {by: self.overlap(by=by).to_dict("records") for by in GROUPINGS}
        return {key: self[key] for key in dict.fromkeys(keys)} | {"overlap": overlap}

    @cached_property
    def ranges(self) -> pd.DataFrame:
        varied = self._in_plausible_models()
        table = []
        for name in (MATCHED, "engage") if varied else ():
            nominal, draws = (
                self._mixed(name, each) - self._mixed(DEFAULT_GUIDELINE, each) for each in (self._solved.totals, varied)
            )
            for key, difference, each in zip(GAIN_KEYS, nominal, draws.T, strict=True):
                if key != "screens":
                    table.append((name, key, difference, *np.percentile(each, [5, 95])))
        return pd.DataFrame(table, columns=["name", "measure", "difference", "low", "high"])

    def overlap(self, first: str = MATCHED, second: str = DEFAULT_GUIDELINE, by: str = "sex") -> pd.DataFrame:
        """Who is scanned this year: the share of each group under `both` strategies, one only, or `neither`."""
        require_choice("by", by, GROUPINGS)
        ours, theirs = (self._scanned_now(name) for name in (first, second))
        both = np.minimum(ours, theirs)
        shares = pd.DataFrame({"share": 1, "both": both, "only_first": ours - both, "only_second": theirs - both})
        weighted = shares.mul(self._histories.weights, axis=0)
        table = weighted.groupby(self._histories.groups(by)).sum()
        table.loc["everyone"] = weighted.sum()
        table.iloc[:, 1:] = table.iloc[:, 1:].div(table["share"], axis=0)
        return table.assign(neither=1 - table.iloc[:, 1:].sum(axis=1)).rename_axis("group").reset_index()

    def verdict_shares(self) -> dict[str, float]:
        shares = np.bincount(self._solved.people["verdict"], self._histories.weights, len(VERDICTS))
        return dict(zip(VERDICTS, shares.tolist(), strict=True))

    @property
    def record(self) -> dict[str, object]:
        """How the results were made, for exports."""
        setting = self._job.setting
        return {
            "parameters": setting.parameters.describe(),
            "formulation": setting.formulation,
            "scan_burden": setting.burden,
            "epsilon": self._job.epsilon,
            **attendance_record(self._job.attendance),
        }

    @property
    def per_person(self) -> pd.DataFrame:
        return pd.concat(self.person_blocks())

    def person_blocks(self, size: int = BLOCK_ROWS) -> Iterator[pd.DataFrame]:
        """`per_person`, a block of rows at a time."""
        return self._roster.blocks(self._solved.people, self._histories, _columns, size)

    def _in_plausible_models(self) -> dict[int, Floats] | None:
        """The totals (model, measure) of the rows behind the ranges. None if the set has no plausible models."""
        job = self._job
        perturbations = dynamics_class(job.setting.parameters).plausible(job.setting, RANGE_MODELS, PAPER_SEED)
        if perturbations is None:
            return None
        # The guideline's row comes after those of the prices, so it is the last.
        rows = sorted({row for name in ("engage", MATCHED, DEFAULT_GUIDELINE) for row in self._mixes[name]})

        def solve(packed: np.ndarray) -> tuple[Batch, dict[str, Result]]:
            batch = Batch.of(unpack(packed), job.setting).attending(job.attendance)
            priced = {f"price {row}": batch.best(PRICES[row]) for row in rows[:-1]}
            return batch, priced | {DEFAULT_GUIDELINE: batch.under(GUIDELINES[DEFAULT_GUIDELINE])}

        sample = sample_of(self._histories, self._solved.people["stake"], SAMPLED_PEOPLE)
        varied = totals_in_other_models(
            self._solved.totals[rows], sample, solve, job.setting, perturbations, Parallelism()
        )
        return {row: each.T for row, each in zip(rows, varied, strict=True)}

    def _mixed(self, name: str, rows: Any) -> Floats:
        return sum((share * rows[row] for row, share in self._mixes[name].items()), np.zeros(len(GAIN_KEYS)))

    def _scanned_now(self, name: str) -> Floats:
        require_choice("strategy", name, self._mixes)
        bits = self._solved.people["scanned_now"]
        return sum((share * (bits >> row & 1) for row, share in self._mixes[name].items()), np.zeros(len(bits)))


def _columns(people: np.ndarray) -> dict[str, Any]:
    advice = advice_columns(people)
    return {
        **{name: advice.pop(name) for name in ("verdict", "next_scan_age", "scans")},
        **{name: people[name] for name in ("gain_days", "robust_gain_days", "plcom2012")},
        **{
            f"eligible_{name}": pd.array(people["eligible"] >> bit & 1 > 0, "boolean")
            for bit, name in enumerate(GUIDELINES)
        },
        **advice,
    }


def held_to(scans: Floats, budget: float) -> dict[int, float]:
    """Shares of the two neighbouring prices whose mix has `budget` scans. Past the last price is no screening."""
    if scans[0] <= budget:
        return {0: 1.0}
    scans = np.append(scans, 0)
    under = int((scans <= budget).argmax())
    share = float((budget - scans[under]) / (scans[under - 1] - scans[under]))
    return {under - 1: share} | ({under: 1 - share} if under < len(scans) - 1 else {})
