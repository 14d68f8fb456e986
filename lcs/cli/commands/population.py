"""`lcs population`"""

from pathlib import Path
from typing import Annotated

import typer

from lcs.cli.options import AsJson, ModelOptions, SetOptions, option
from lcs.cli.output import print_json, print_table, print_text, progress_bar
from lcs.errors import InputError, OpenQuestion, quoted


def population(
    source: Annotated[str, typer.Argument(metavar="FILE|us", help="A CSV or xlsx file with one person a row, or us.")],
    inputs: SetOptions,
    model: ModelOptions,
    out: Annotated[Path | None, option("Write each person's results to this .csv or .xlsx file.")] = None,
    epsilon: Annotated[
        float | None, option("The robust policy's.", show_default="0.1 under calibrated, otherwise 0.5")
    ] = None,
    column: Annotated[
        list[str] | None,
        option("Match a column, as sex=RIAGENDR. FIELD= leaves one out.", "File", metavar="FIELD=HEADING"),
    ] = None,
    code: Annotated[
        list[str] | None, option("Match codes, as sex:1=male,2=female.", "File", metavar="FIELD:CODE=MEANING")
    ] = None,
    sheet: Annotated[str | None, option("Which sheet, if several could hold the people.", "File")] = None,
    workers: Annotated[int | None, option("Processes on this computer.", "Scale", show_default="all cores")] = None,
    scheduler: Annotated[
        str | None, option("Run on the Dask scheduler at this address.", "Scale", metavar="ADDRESS")
    ] = None,
    chunk_size: Annotated[int, option("The most histories solved together.", "Scale")] = 256,
    as_json: AsJson = False,
) -> None:
    """Compare ENGAGE, the robust policy and the guidelines across a population."""
    from lcs.analysis.population.study import SAME_MODEL
    from lcs.analysis.population.workers import all_cores
    from lcs.answers import open_people, study_population
    from lcs.clinical.models.interface import Setting
    from lcs.figures.population import words
    from lcs.loading import answerable
    from lcs.storage.output_files import all_or_nothing, check_writable
    from lcs.storage.people import export
    from lcs.storage.people.columns import Matches

    if out:
        check_writable(out, [source, *inputs.files], workbook_allowed=True)
    parameters, notes = inputs.load("calibrated")
    setting = Setting(parameters, *model.choices)
    try:
        people = open_people(
            source,
            Matches(dict(_pair(each, "--column sex=RIAGENDR") for each in column or ()), _codes(code or []), sheet),
        )
    except OpenQuestion as question:
        raise answerable(question, f"--{question.topic}") from None
    roster = people.read(
        " Match it with --column FIELD=HEADING.", " Use --code FIELD:CODE=MEANING, as in --code sex:1=male,2=female."
    )
    is_workbook = out is not None and out.suffix.lower() == ".xlsx"
    if is_workbook:
        export.check_fits_workbook(len(roster.rows))
    with progress_bar("distinct histories") as progress:
        result = study_population(
            roster, setting, epsilon, chunk_size, all_cores() if workers is None else workers, scheduler, progress
        )
    if out:
        with all_or_nothing(out) as stream:
            (export.write_workbook if is_workbook else export.write_csv)(result, stream)
    if as_json:
        print_json(result.as_dict() | {"notes": notes + result.notes, "out": out and str(out)})
        return
    print_text(
        f"{words.head_count(result)} Parameters: {parameters.describe()}.",
        "",
        words.headline(result.strategies),
        SAME_MODEL,
    )
    print_table(*words.strategy_table(result.strategies))
    if ranges := words.range_sentence(result.ranges):
        print_text(ranges)
    if result.skipped:
        print_table(
            ["Skipped because", "Rows"], [(reason, f"{count:,}") for reason, count in result.skipped_by_cause.items()]
        )
    print_text(*result.notes, *([f"Wrote each person's results to {out}."] if out else []))


def _pair(text: str, example: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals:
        raise InputError(f"{quoted(text)} has no equals sign. Write it as in {example}.")
    return left.strip(), right.strip()


def _codes(given: list[str]) -> dict[str, dict[str, str]]:
    codes: dict[str, dict[str, str]] = {}
    for text in given:
        name, _, pairs = text.partition(":")
        codes.setdefault(name.strip(), {}).update(_pair(pair or text, "--code sex:1=male") for pair in pairs.split(","))
    return codes
