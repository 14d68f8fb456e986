"""The notes that each person would get alone, as counts."""

from collections import Counter

import numpy as np

from lcs.analysis.population.roster import BLOCK_ROWS, Histories, unpack
from lcs.clinical.models.interface import Setting
from lcs.clinical.models.screening import wording_of


def counted_notes(histories: Histories, setting: Setting) -> list[str]:
    """The model's notes about these people, each with the number of people that it concerns."""
    wording, counts = wording_of(setting.parameters), Counter[str]()
    people, everyone = np.bincount(histories.of_person), len(histories.of_person)
    for first in range(0, len(people), BLOCK_ROWS):
        block = slice(first, first + BLOCK_ROWS)
        for patient, alike in zip(unpack(histories.packed[block]), people[block].tolist(), strict=True):
            counts.update(dict.fromkeys(wording.assumptions(patient, setting, in_general=True), alike))
    return [f"{note} ({count:,} of {everyone:,} people.)" for note, count in counts.most_common()]
