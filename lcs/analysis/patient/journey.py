"""A patient's path through the years: what happened, and the belief that follows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lcs.analysis.case import Case
from lcs.analysis.strategies import Solved, Strategy
from lcs.clinical import states as s
from lcs.clinical.events import EVENTS, QUIT, event_names
from lcs.clinical.models.interface import Dynamics
from lcs.clinical.patient import Patient
from lcs.errors import InputError, quoted, suggestion
from lcs.pomdp import belief as bayes
from lcs.pomdp.evaluating.controller import Controller
from lcs.pomdp.evaluating.entrants import Entrants
from lcs.pomdp.model import Floats, Model
from lcs.pomdp.policy import Plan

WORK_UP = (
    "Coughing up blood needs a diagnostic work-up now, whatever a screening policy says."
    " Screening advice is for people without symptoms."
)


@dataclass(frozen=True, eq=False)
class Year:
    """The start of a year. After quitting, `case` is the former smoker, solved from that day.

    A simulated patient instead quits within the smoker's own model, at `quit_epoch`.
    """

    case: Case
    epoch: int
    belief: Floats
    last_scan: int | None = None  # the age at it
    quit: bool = False
    event: str | None = None
    quit_epoch: int | None = None
    had_nodule: bool = False  # at the last scan

    @property
    def smoking(self) -> int:
        return s.OWN if self.quit_epoch is None else s.QUIT_LATER

    @property
    def age(self) -> int:
        return self.case.patient.age + self.epoch

    @property
    def patient(self) -> Patient:
        if self.quit_epoch is None:
            return self.case.patient.older(self.epoch)
        return self.case.patient.older(self.quit_epoch).changed(years_quit=0).older(self.epoch - self.quit_epoch)

    @property
    def chance(self) -> float:
        """Of undiagnosed cancer."""
        return float(self.belief[s.EARLY :].sum())

    @property
    def pomdp(self) -> Model:
        """By which this year's result is read. A first scan shows more harmless nodules."""
        return self.case.model.first_scan_pomdp if self.last_scan is None else self.case.model.pomdp

    def plan(self, strategy: Solved) -> Plan:
        return self.case.policy(strategy).plans[self.epoch][self.smoking]

    def action(self, strategy: Solved) -> int:
        return int(self.plan(strategy).action(self.belief))

    def after(self, action: int, observation: int) -> "Year":
        belief = bayes.update(self.pomdp, self.epoch, self.smoking, self.belief, action, observation)
        later = replace(self, epoch=self.epoch + 1, belief=belief, quit=False, event=None)
        return replace(later, last_scan=self.age, had_nodule=observation == s.POSITIVE) if action == s.SCREEN else later

    def entrants(self, dynamics: Dynamics, shares: Floats | None = None) -> Entrants:
        """People like this one, today. `shares` (S, E) are their true chances, if not those of the belief."""
        shares = self.belief[:, None] if shares is None else shares
        return dynamics.entering(np.array([self.epoch]), shares, np.array([self.last_scan is None]))

    def controller(self, strategy: Strategy) -> Controller:
        if strategy not in self._controllers:
            self._controllers[strategy] = self.case.controller_from(strategy, self.epoch, self.belief, self.last_scan)
        return self._controllers[strategy]

    @cached_property
    def _controllers(self) -> dict[Strategy, Controller]:
        return {}

    def outcome_chances(self, action: int) -> Floats:
        return bayes.outcome_chances(self.pomdp, self.epoch, self.smoking, self.belief, action)

    def allows(self, name: str) -> bool:
        """A result needs some chance, or no belief could follow it. A scan may always find a cancer."""
        if name == QUIT.name:
            return self.case.patient.smokes
        event = EVENTS[name]
        if event.is_diagnosis:
            return event.action == s.SCREEN or self.case.model.nominal.has_symptom_diagnosis
        return bool(self.outcome_chances(event.action)[event.observation, : s.HIDDEN].any())


@dataclass(frozen=True, eq=False)
class Journey:
    case: Case  # as entered, even if the patient quits in the first year
    years: list[Year]

    @property
    def today(self) -> Year:
        return self.years[-1]

    @property
    def ending(self) -> str | None:
        """The diagnosis that ended the path, "age-100", or None while it goes on."""
        return self.today.event or ("age-100" if self.today.age == s.END_AGE else None)

    @property
    def needs_work_up(self) -> bool:
        """True in the year after hemoptysis."""
        return len(self.years) > 1 and self.years[-2].event == "hemoptysis" and self.today.event is None


def follow(case: Case, events: Sequence[str]) -> Journey:
    """Solves nothing: beliefs follow from the nominal model alone."""
    patient = case.patient
    had_nodule = min(patient.earlier_results, default=None) in patient.earlier_nodules
    journey = Journey(case, [Year(case, 0, case.model.initial_belief, patient.last_scan, had_nodule=had_nodule)])
    years = journey.years
    for position, name in enumerate(event_names(events), 1):
        today = journey.today
        if name not in EVENTS:
            raise InputError(
                f"Event {position}, {quoted(name)}, is not one of {', '.join(EVENTS)}.{suggestion(str(name), EVENTS)}"
            )
        if journey.ending or not today.allows(name):
            raise InputError(f"Event {position}, {name}, cannot happen at age {today.age}: {_why_not(journey, name)}.")
        if name == QUIT.name:
            quitter = case.changed(today.patient.changed(years_quit=0))
            years[-1] = replace(today, case=quitter, epoch=0, quit=True)
            continue
        event = EVENTS[name]
        years[-1] = replace(today, event=name)
        if not event.is_diagnosis:
            years.append(today.after(event.action, event.observation))
    return journey


def _why_not(journey: Journey, name: str) -> str:
    if journey.ending:
        return "the path ends at age 100" if journey.ending == "age-100" else "the path ended with a diagnosis"
    if name == QUIT.name:
        return "the patient has already quit"
    if name == "symptom-diagnosis":
        return "this parameter set has no diagnosis through symptoms (the set calibrated has)"
    return "the model gives it no chance"
