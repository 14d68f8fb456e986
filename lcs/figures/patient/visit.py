"""This year's advice in a clinician's words, for the patient page and its printed summary."""

import pandas as pd

from lcs.analysis.patient import advice, prospects
from lcs.analysis.patient.journey import Journey, Year
from lcs.analysis.patient.next_scans import next_scans
from lcs.analysis.patient.verdict import NEGLIGIBLE_DAYS, Judgement, advised_ages
from lcs.analysis.strategies import ENGAGE, Schedule, Solved, Strategy
from lcs.analysis.study.statistics import Spread
from lcs.clinical import states as s
from lcs.clinical.events import EVENTS
from lcs.clinical.guidelines import GUIDELINES
from lcs.figures import markup, style
from lcs.figures.numbers import in_thousand, percent, rounded, scan_ages_text
from lcs.figures.patient import verdict_words

DISCLAIMER = "A research model for hypothetical patients. It is not medical advice."
_NO_SCAN = "No scan"
_GUARDS = {
    "evidence": "Guards against what the trials leave open, such as a weaker cure.",
    "robust": "Guards against any error up to ε in the model's yearly chances.",
    "relative": "Guards against errors in five rates, but trusts the cure.",
    "engage": "At ε = 0 nothing is guarded against.",
}


def about(today: Year, judgement: Judgement | None) -> str:
    if judgement is None:
        return f"{today.patient.describe()}."
    return (
        f"{today.patient.describe()}. Six-year risk (PLCOm2012) {percent(judgement.plcom2012)}."
        f" Life expectancy {rounded(judgement.life_expectancy, 2)} years."
    )


def assumptions(today: Year) -> list[str]:
    return today.case.model.kind.notes(
        today.patient if today.age < s.END_AGE else today.case.patient, today.case.setting
    )


def plan_block(journey: Journey) -> str:
    """Under the verdict. A work-up takes the place of any plan."""
    today = journey.today
    sentences = [verdict_words.plan(today, next_scans(today)), *([verdict_words.NODULES] if today.had_nodule else [])]
    return "" if journey.needs_work_up else markup.paragraph(" ".join(sentences), "plan")


def quitting_line(today: Year) -> str:
    screening, quitting = prospects.years_gained(today)
    return "" if quitting is None else markup.paragraph(verdict_words.quitting_first(screening, quitting), "quit")


def certainty_block(judgement: Judgement, spread: Spread | None) -> str:
    if not judgement.scan_ages:
        return markup.paragraph(verdict_words.gain(judgement), "sure")
    average = markup.paragraph(f"{verdict_words.gain(judgement)} {verdict_words.AVERAGES}", "sure")
    return average + (markup.paragraph(verdict_words.how_sure(spread), "sure") if spread else "")


def recommendation_cards(journey: Journey, judgement: Judgement, cautious: Solved, guideline: str) -> str:
    today = journey.today
    cards = [
        _policy_card(today, judgement, ENGAGE, stake(today, judgement)),
        _policy_card(today, judgement, cautious, _GUARDS[cautious.name]),
        _guideline_card(today, guideline),
    ]
    if journey.needs_work_up:
        cards = [
            markup.Card(card.title, "Work-up first", "Screening advice resumes if it finds no cancer.", card.colour)
            for card in cards
        ]
    return markup.cards(cards)


def _policy_card(today: Year, judgement: Judgement, strategy: Solved, detail: str) -> markup.Card:
    scans = today.action(strategy) == s.SCREEN
    if scans and judgement.is_negligible:
        scans, detail = False, "A scan would gain next to nothing, so none is advised."
    if today.had_nodule and not scans and strategy != ENGAGE:
        detail = verdict_words.BACK_TO_YEARLY
    return markup.Card(
        f"This year: {strategy.label}", "Scan" if scans else _NO_SCAN, detail, style.colour(strategy.name)
    )


def _guideline_card(today: Year, name: str) -> markup.Card:
    guideline = GUIDELINES[name]
    verdict, ages = guideline.verdict(today.patient), advice.scan_ages(today, Schedule(name), years=1)
    text, detail = "Scan" if ages else "Not eligible", verdict.reason
    if verdict.eligible and not ages:
        text, detail = "Not due", f"Eligible, but it scans every {guideline.interval} years."
    return markup.Card(f"This year: {guideline.label}", text, detail, style.GREY)


def stake(today: Year, judgement: Judgement) -> str:
    """What this one year's choice is worth, in words that do not undo the verdict."""
    if judgement.is_negligible:
        return "A scan would gain next to nothing, or cost more than it gains."
    if today.action(ENGAGE) == s.WAIT:
        ahead = judgement.advised_ages
        return f"The next is due at {ahead[0]}, if nothing changes." if ahead else "None is due."
    days = advice.stake_in_days(today)
    if days < NEGLIGIBLE_DAYS:
        return "Due, after the nodule." if today.had_nodule else "Part of the schedule, though not urgent."
    return f"Putting it off a year would cost {verdict_words.days(days)} of healthy life."


def departure(today: Year, judgement: Judgement, name: str) -> str | None:
    """Where ENGAGE and the guideline disagree this year."""
    guideline, ours = GUIDELINES[name], today.action(ENGAGE) == s.SCREEN and not judgement.is_negligible
    if ours == bool(advice.scan_ages(today, Schedule(name), years=1)):
        return None
    if not ours:
        return (
            f"{guideline.label} would scan this year. The model weighs this patient's own risk and life expectancy,"
            " and would not."
        )
    if guideline.verdict(today.patient).eligible:
        return f"{guideline.label} would wait this year; the model finds a shorter gap worth it for this patient."
    return (
        f"{guideline.label} would not scan. The model has no limit on age, pack-years or time since quitting, and the"
        " trials did not test that."
    )


def against_threshold(today: Year, judgement: Judgement, cautious: Solved) -> str:
    def rule(strategy: Solved) -> str:
        stretch = advice.screening_range(today.plan(strategy), advice.early_share(today.belief))
        if stretch is None:
            return "would not scan at any chance this year"
        start, stop = stretch
        if start == 0 and stop == 1:
            return "would scan at any chance this year"
        return f"scans from {in_thousand(start)}" + (f" up to {in_thousand(stop)}" if stop < today.chance else "")

    chance = f"The chance of undiagnosed cancer is {in_thousand(today.chance)}."
    return chance if judgement.is_negligible else f"{chance} ENGAGE {rule(ENGAGE)}; {cautious.label} {rule(cautious)}."


def last_move(journey: Journey) -> str:
    if len(journey.years) < 2:
        return "No result is recorded yet, so this chance comes from the patient's history alone."
    before, today = journey.years[-2:]
    assert before.event is not None
    event = EVENTS[before.event]
    text = (
        f"Last year ({_in_a_sentence(event.label)}) it went from {in_thousand(before.chance)} to"
        f" {in_thousand(today.chance)}."
    )
    if event.action == s.SCREEN and before.allows("no-symptom"):
        unscanned = before.after(s.WAIT, s.NEGATIVE).chance
        text += f" Without that scan it would be {in_thousand(unscanned)}."
    return text


def schedules(today: Year, judgement: Judgement, cautious: Solved, guideline: str) -> dict[Strategy, list[int]]:
    """Scans that gain next to nothing are left out, as on the cards."""
    policies: dict[Strategy, list[int]] = {
        ENGAGE: judgement.advised_ages,
        cautious: list(advised_ages(today, cautious)),
    }
    return policies | {Schedule(guideline): advice.scan_ages(today, Schedule(guideline))}


def schedule_table(ahead: dict[Strategy, list[int]], age: int) -> str:
    return markup.table(
        ["Policy", "Next scan", "Scans ahead, if results stay normal"],
        [
            (
                strategy.label,
                "None" if not ages else f"Now, at {age}" if ages[0] == age else f"At {ages[0]}",
                scan_ages_text(ages),
            )
            for strategy, ages in ahead.items()
        ],
        text_columns=3,
    )


def quitting_sentence(choices: pd.DataFrame) -> str:
    risk, years = choices["ten_year_risk"], choices["life_expectancy"]
    if len(choices) == 1:
        return (
            f"This patient has already quit. The risk of lung cancer in the next ten years is {in_thousand(risk[0])}."
        )
    return (
        f"Quitting today changes the ten-year risk of lung cancer from {in_thousand(risk[0])} to"
        f" {in_thousand(risk[1])}, and life expectancy by {rounded(years[1] - years[0], 2, signed=True)} years."
    )


def quitting_cards(choices: pd.DataFrame, age: int) -> str:
    return markup.cards(
        markup.Card(
            row.choice,
            in_thousand(row.ten_year_risk),
            f"get lung cancer within ten years. Life expectancy: {row.life_expectancy:.1f} more years, to"
            f" about {age + row.life_expectancy:.0f}.",
            style.GREY,
        )
        for row in choices.itertuples()
    )


def history(journey: Journey) -> str:
    steps = []
    for year in journey.years:
        if year.quit:
            steps.append(f"{year.age}: quit smoking")
        if year.event:
            steps.append(f"{year.age}: {_in_a_sentence(EVENTS[year.event].label)}")
    return " · ".join(steps)


def _in_a_sentence(label: str) -> str:
    return label if label.startswith("Lung-RADS") else label.lower()
