"""A visit on one printable, self-contained sheet, in the order of the patient page."""

from lcs.analysis.patient import prospects
from lcs.analysis.patient.journey import WORK_UP, Journey
from lcs.analysis.patient.verdict import certainty, judge
from lcs.analysis.strategies import Solved
from lcs.clinical.guidelines import GUIDELINES
from lcs.clinical.models.doubts import doubts
from lcs.clinical.states import END_AGE
from lcs.figures import markup
from lcs.figures.patient import benefits, verdict_words, visit
from lcs.locations import ASSETS
from lcs.version import __version__

# More would push a long path onto a second sheet.
LATEST_EVENTS = 12


def summary_html(journey: Journey, cautious: Solved, guideline: str, years: int | None = prospects.NEAR_YEARS) -> str:
    today, case = journey.today, journey.case
    judgement = None if journey.ending else judge(today)
    steps = visit.history(journey).split(" · ")
    parts = [
        "<h1>Lung cancer screening summary</h1>",
        markup.paragraph(
            verdict_words.headline(journey, judgement) if judgement else verdict_words.ending(journey), "headline"
        ),
        visit.plan_block(journey) + visit.quitting_line(today) if judgement else "",
        markup.paragraph(
            visit.about(today, judgement) if today.age < END_AGE else f"As entered: {case.patient.describe()}."
        ),
        markup.paragraph(("… · " if len(steps) > LATEST_EVENTS else "") + " · ".join(steps[-LATEST_EVENTS:]), "quiet"),
    ]
    if journey.needs_work_up:
        parts.append(markup.notice(WORK_UP, "error"))
    if warning := " ".join(filter(None, [case.model.kind.not_for_counselling, *doubts(case.parameters)])):
        parts.append(markup.notice(warning, "warning"))
    if judgement:
        years = years if case.model.kind.dates_deaths else None
        shown = prospects.to_weigh(today, judgement, guideline, years)
        outlook = prospects.benefits_and_harms(today, [shown], years)
        parts += [
            visit.recommendation_cards(journey, judgement, cautious, guideline),
            visit.certainty_block(judgement, certainty(journey)),
            "<h2>Benefits and harms</h2>",
            markup.paragraph(benefits.introduction(shown, today.age, years)),
            benefits.difference_cards(outlook),
            benefits.icon_arrays(outlook),
            markup.paragraph(benefits.remarks(outlook, years), "quiet"),
            "<h2>What comes next</h2>",
            visit.schedule_table(visit.schedules(today, judgement, cautious, guideline), today.age),
            markup.paragraph(
                " ".join([verdict_words.NODULES, verdict_words.CUT_OFFS, *visit.assumptions(today)]), "quiet"
            ),
        ]
    record = (
        f"Version {__version__}; parameters: {case.parameters.describe()}; burden of scans: {case.setting.burden};"
        f" formulation: {case.setting.formulation}. {GUIDELINES[guideline].label}: {GUIDELINES[guideline].source}"
    )
    parts.append(markup.paragraph(f"{visit.DISCLAIMER} {record}", "quiet"))
    css = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("components.css", "summary.css"))
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Lung cancer screening summary</title>'
        f"<style>{css}</style></head><body><main>{''.join(parts)}</main></body></html>"
    )
