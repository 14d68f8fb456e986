"""The work between the public interface and the analyses, which the functions and the commands share."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from lcs.analysis.case import Case, Progress
from lcs.analysis.economics.appraisal import Appraisal
from lcs.analysis.economics.decision_problem import DecisionProblem
from lcs.analysis.economics.draws import DrawDesign, varied_totals
from lcs.analysis.economics.nominal import BaseCaseJob
from lcs.analysis.economics.uncertainty import Uncertainty
from lcs.analysis.memo import Memo
from lcs.analysis.patient.decision import NEEDS_REVIEW
from lcs.analysis.patient.journey import REVIEW, WORK_UP, replay
from lcs.analysis.patient.next_scans import next_scans
from lcs.analysis.patient.prospects import years_gained
from lcs.analysis.patient.verdict import Advice, certainty, judge
from lcs.analysis.population import pipeline
from lcs.analysis.population.job import PopulationJob
from lcs.analysis.population.parallelism import Parallelism
from lcs.analysis.population.roster import GROUPINGS, Roster
from lcs.analysis.population.study import Population
from lcs.analysis.population.subgroups import Subgroups
from lcs.analysis.search.result import RuleSearch
from lcs.analysis.solution import recommendations
from lcs.analysis.strategies import ENGAGE, Robust, Schedule, Solved, Strategy
from lcs.analysis.study.evaluation import Design, Evaluator
from lcs.analysis.study.regret import regret_table, regrets
from lcs.clinical.attendance import AttendanceGiven, attendance_of
from lcs.clinical.events import HEMOPTYSIS, NODULE
from lcs.clinical.guidelines import USPSTF_2021
from lcs.clinical.models.interface import Setting
from lcs.clinical.models.plausibility import plausibility_warnings
from lcs.clinical.models.screening import dynamics_class, set_notes
from lcs.clinical.models.worlds import OWN_WORLD, World
from lcs.clinical.parameters.sets import ParameterSet
from lcs.clinical.patient import Patient
from lcs.clinical.prices import cost_note
from lcs.clinical.rules import Rule
from lcs.errors import InputError, NoteKind, OpenQuestion, note_kind, quoted, weightiest_first
from lcs.figures.patient import verdict_words
from lcs.pomdp.evaluating.entrants import FULL, Attendance
from lcs.storage.cache.store import default_store
from lcs.storage.parameter_sources import FilePath, ParameterSource, find_parameters, find_world
from lcs.storage.people.columns import Matches
from lcs.storage.people.file import BUILT_IN, PeopleFile, built_in_file
from lcs.storage.rule_file import RuleSource, rules_from
from lcs.storage.scenario import read_scenario
from lcs.storage.tables.table_choices import TableChoices
from lcs.storage.user_files import UserFile

PeopleSource: TypeAlias = FilePath | pd.DataFrame
MOST_PEOPLE, LARGEST_PEOPLE_FILE_MB = 10_000_000, 4000
WORK_UP_ASSUMED = "This assumes that coughing up blood was worked up, and that no cancer was found."

NO_GUARANTEE = "Regret is against that world's own optimum, and no guarantee is given, because none holds there."


def saved_case(path: FilePath, burden: str | None, memo: Memo | None) -> tuple[Case, list[str], list[str]]:
    """A scenario file's case, its events, and what was assumed while reading it."""
    file = UserFile.open(path)
    scenario = read_scenario(file)
    return replace(scenario, burden=burden or scenario.burden).case(memo), list(scenario.events), file.notes


def advice_for(case: Case, events: Sequence[str], notes: Sequence[str] = ()) -> Advice:
    """All that `advise` says about a patient after these events."""
    journey = replay(case, events)
    if journey.ending:
        raise InputError(f"There is nothing to advise. {verdict_words.ending(journey)}")
    today = journey.today
    judgement, spread = judge(today), certainty(journey)
    scans, (screening_years, quitting_years) = next_scans(today, judgement), years_gained(today)
    has_nodule = any(year.event == NODULE.name for year in journey.years)
    assumed = [*case.notes, *(case.with_nodule().notes if has_nodule else [])]
    alerts = [
        WORK_UP if today.needs_work_up else None,
        case.model.wording.not_for_counselling,
        REVIEW if judgement.this_year == NEEDS_REVIEW else None,
        WORK_UP_ASSUMED if HEMOPTYSIS.name in events and not today.needs_work_up else None,
        verdict_words.NODULES if has_nodule or today.had_nodule else None,
    ]
    return Advice(
        age=judgement.age,
        this_year=judgement.this_year,
        verdict=judgement.verdict,
        reason=judgement.reason,
        scan_ages=list(judgement.scan_ages),
        advised_ages=list(judgement.advised_ages),
        ask_again_age=judgement.ask_again_age,
        gain_days=judgement.gain_days,
        plcom2012=judgement.plcom2012,
        life_expectancy=judgement.life_expectancy,
        last_age=max(judgement.advised_ages, default=None),
        next_if_normal=scans.if_normal,
        next_if_nodule=scans.if_nodule,
        screening_gain_years=screening_years,
        quit_gain_years=quitting_years,
        plan=verdict_words.plan(today, judgement, scans),
        gain_days_low=spread.low if spread else None,
        gain_days_high=spread.high if spread else None,
        confidence=spread.share_positive if spread else None,
        cancer_chance=today.chance,
        needs_review=judgement.this_year == NEEDS_REVIEW,
        needs_work_up=today.needs_work_up,
        summary=verdict_words.headline(journey, judgement),
        notes=list(dict.fromkeys([*filter(None, alerts), *weightiest_first([*notes, *assumed])])),
        changed_inputs=case.parameters.changed_inputs,
    )


def trajectory_for(case: Case, events: Sequence[str], robust: Solved) -> dict[str, Any]:
    """Each of the `years` with both policies' actions, the path's `ending`, and the `notes` that its events add."""
    journey = replay(case, events)
    notes = [WORK_UP] if HEMOPTYSIS.name in events else []
    return {"years": recommendations(journey, robust), "ending": journey.ending, "notes": notes}


def outcomes_for(case: Case, strategy: Strategy, alpha: float, design: Design, regret: bool) -> pd.DataFrame:
    """A strategy's outcomes in each environment. With `regret`, that is one more column, summed up in `attrs`."""
    if regret and design.attendance != FULL:
        raise InputError("Regret and guarantees suppose that everyone attends. Leave out the regret or the attendance.")
    evaluator = Evaluator.at_alpha(case, alpha, design)
    outcomes = evaluator.outcomes(strategy)
    if regret:
        outcomes["regret"] = regrets(evaluator, strategy)
        outcomes.attrs = regret_table(evaluator, [strategy]).drop(columns=["policy", "label"]).iloc[0].to_dict()
    return outcomes


def compared_in_sweep(schedules: Iterable[RuleSource], comparator: RuleSource) -> tuple[tuple[Rule, ...], Strategy]:
    """The rules that a sweep includes, and the strategy that it compares everything with."""
    rules, baseline = rules_from(schedule=schedules, comparator=[] if comparator == ENGAGE.name else [comparator])
    return tuple(rules), Schedule(*baseline) if baseline else ENGAGE


def compared_in_population(rules: Iterable[RuleSource], guideline: RuleSource) -> tuple[tuple[Rule, ...], Rule]:
    """A user's rules, and the guideline that the policies are set beside."""
    (comparator,), own = rules_from(guideline=[guideline], rule=checked_lists(rules=rules)[0])
    return tuple(own), comparator


def heading_to_group_by(by: str | None) -> str | None:
    """The column that the reader has to keep for this grouping. The built-in groupings need none."""
    if by is not None and not isinstance(by, str):
        raise InputError(f"by must be one of {', '.join(GROUPINGS)} or a heading of the file, not {quoted(by)}.")
    return None if by in GROUPINGS else by


def open_people(source: PeopleSource, matches: Matches) -> PeopleFile:
    """The built-in population, a file or a DataFrame, ready to be read."""
    if isinstance(source, pd.DataFrame):
        return PeopleFile(source, matches, MOST_PEOPLE)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The population must be {', '.join(BUILT_IN)}, the path of a CSV or xlsx file, or a pandas DataFrame, not"
            f" a {quoted(type(source).__name__)}."
        )
    if source in BUILT_IN:
        return PeopleFile(built_in_file(str(source)), matches, MOST_PEOPLE)
    return PeopleFile(UserFile.open(source, LARGEST_PEOPLE_FILE_MB, forgiving=True), matches, MOST_PEOPLE)


def population_job(
    setting: Setting,
    epsilon: float | None,
    attendance: AttendanceGiven,
    rules: Sequence[Rule] = (),
    world: World = OWN_WORLD,
) -> PopulationJob:
    """What is asked about a population. Without an ε, the model's own default is used."""
    radius = dynamics_class(setting.parameters).default_epsilon if epsilon is None else Robust(epsilon).epsilon
    return PopulationJob.of(setting, radius, attendance_of(attendance), rules, world)


def study_population(
    roster: Roster,
    job: PopulationJob,
    parallelism: Parallelism,
    progress: Progress | None,
    guideline: Rule = USPSTF_2021,
    by: str | None = None,
) -> Population:
    """Solve and evaluate every strategy for everyone in the roster."""
    histories = roster.histories()
    subgroups = Subgroups(histories, [by] if by else [], roster)
    outcomes = pipeline.run(job, histories, parallelism, progress, subgroups)
    return Population(roster, histories, subgroups, outcomes, guideline, by)


def search_rules(
    roster: Roster,
    setting: Setting,
    attendance: Attendance,
    guideline: Rule,
    scans: float | None,
    parallelism: Parallelism,
    progress: Progress | None,
) -> RuleSearch:
    """Find the best rules for everyone in the roster."""
    run = partial(pipeline.run, parallelism=parallelism, progress=progress)
    return RuleSearch(roster, setting, attendance, guideline, scans, run)


def study_economics(
    roster: Roster, decision: DecisionProblem, design: DrawDesign, parallelism: Parallelism, progress: Progress | None
) -> tuple[Appraisal, Uncertainty]:
    """Appraise every strategy in the nominal model, and then in the plausible ones."""
    histories = roster.histories()
    design.check(len(histories.packed))
    nominal = pipeline.run(BaseCaseJob.of(decision), histories, parallelism, progress)
    appraisal = Appraisal(roster, histories, decision, nominal)
    return appraisal, Uncertainty(appraisal, design, varied_totals(appraisal, design, parallelism, progress))


def parameters_from(
    source: ParameterSource, age_table: FilePath | pd.DataFrame | None = None, choices: TableChoices | None = None
) -> ParameterSet:
    """A parameter set for a Python caller, who gets the notes about its files as warnings."""
    try:
        parameters, notes = find_parameters(source, age_table, choices)
    except OpenQuestion as question:
        raise question.answerable_with(f"table_{question.topic}") from None
    if age_table is not None:
        notes += [note for note in set_notes(parameters) if note_kind(note) is NoteKind.UNUSED_CURVE]
        notes += plausibility_warnings(parameters)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return parameters


def world_from(source: ParameterSource | None, planned: ParameterSet) -> World:
    """A world for a Python caller, who gets the notes about its file as warnings."""
    world, notes = find_world(source, planned)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return world


def world_notes(case: Case, world: World) -> list[str]:
    """What a patient's outcomes in this world are in, and what they leave out."""
    costs = cost_note(world.parameters or case.parameters)
    return [costs] if world == OWN_WORLD else [f"{world.note} {NO_GUARANTEE}", costs]


def checked_patient(patient: object) -> Patient:
    """The patient, after making sure that it is one."""
    if not isinstance(patient, Patient):
        raise InputError(f"patient must be an lcs.Patient, not {quoted(patient)}.")
    return patient


def checked_lists(**given: Iterable[Any]) -> list[tuple[Any, ...]]:
    """Each argument as a tuple, after making sure that it is a list and not a single value."""
    for name, values in given.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{name} must be a list, such as [{quoted(values)}].")
    return [tuple(values) for values in given.values()]


def store_if(cache: bool) -> Memo | None:
    """The store of results, if it is wanted."""
    return default_store() if cache else None


def case_for(
    patient: object, parameters: ParameterSource, formulation: str, burden: str, method: str, cache: bool
) -> Case:
    """The case that a public function's arguments describe."""
    return Case(checked_patient(patient), parameters_from(parameters), formulation, store_if(cache), burden, method)


def noted(table: pd.DataFrame, about: Case, *more: str) -> pd.DataFrame:
    """The table, with the notes about its case in `attrs`."""
    table.attrs["notes"] = [*about.notes, *more]
    return table


def read_people(source: PeopleSource, matches: Matches) -> Roster:
    """Everyone in a source, with any open question worded for Python."""
    try:
        return open_people(source, matches).read()
    except OpenQuestion as question:
        raise question.answerable_with(question.topic) from None
