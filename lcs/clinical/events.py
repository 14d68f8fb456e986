"""What can happen to a patient in a year, and the action and observation that each event is in the POMDP."""

from collections.abc import Sequence
from dataclasses import dataclass

from lcs.clinical import states as s


@dataclass(frozen=True)
class Event:
    """Something that a clinician can record. `name` is its spelling in files and commands."""

    name: str
    label: str
    short_label: str  # fits one year of the timeline
    action: int = s.WAIT
    observation: int = s.NO_FINDING
    is_diagnosis: bool = False

    @property
    def step(self) -> tuple[int, int]:
        """The action and the observation, which are all that a belief update needs."""
        return self.action, self.observation


NORMAL = Event("normal", "Normal scan (Lung-RADS 1 or 2)", "Normal", s.SCREEN, s.NORMAL_SCAN)
NODULE = Event("benign", "Nodule (Lung-RADS 3 or 4), no cancer found", "Nodule", s.SCREEN, s.NODULE)
NO_SCAN = Event("no-symptom", "No scan", "No scan", s.WAIT, s.NO_SYMPTOM)
HEMOPTYSIS = Event("hemoptysis", "No scan, coughed up blood", "Blood", s.WAIT, s.HEMOPTYSIS)
CANCER_EARLY = Event("cancer-early", "Scan found an early cancer", "Cancer", s.SCREEN, is_diagnosis=True)
CANCER_ADVANCED = Event("cancer-advanced", "Scan found an advanced cancer", "Cancer", s.SCREEN, is_diagnosis=True)
SYMPTOM_DIAGNOSIS = Event("symptom-diagnosis", "Diagnosed through symptoms", "Cancer", is_diagnosis=True)
# Quitting is recorded within a year, so it is the one event that does not move the patient on.
QUIT = Event("quit", "Quit smoking", "Quit")

# The results that leave a patient undiagnosed, by their action and observation.
RESULTS = {event.step: event for event in (NORMAL, NODULE, NO_SCAN, HEMOPTYSIS)}
EVENTS = {event.name: event for event in (*RESULTS.values(), QUIT, CANCER_EARLY, CANCER_ADVANCED, SYMPTOM_DIAGNOSIS)}
OTHER_SPELLINGS = {"nodule": NODULE.name, "no-scan": NO_SCAN.name}


def event_names(history: Sequence[str] | str) -> list[str]:
    """The events of a history, given as a list or as text, each in its usual spelling. Unknown words are kept."""
    words = history.lower().replace(",", " ").split() if isinstance(history, str) else history
    return [OTHER_SPELLINGS.get(word, word) if isinstance(word, str) else word for word in words]
