"""`lcs population`"""

from typing import Annotated

from lcs.cli.options import AsJson, AttendanceOption, ModelOptions, SetOptions, option
from lcs.cli.output import print_json, print_table, print_text, progress_bar
from lcs.cli.people_options import FileOptions, ParallelismOptions, Source, print_reading


def population(
    source: Source,
    inputs: SetOptions,
    model: ModelOptions,
    files: FileOptions,
    parallelism: ParallelismOptions,
    epsilon: Annotated[
        float | None, option("The robust policy's.", show_default="0.1 under calibrated, otherwise 0.5")
    ] = None,
    attendance: AttendanceOption = "full",
    check: Annotated[bool, option("Only report how the file is read, and solve nothing.", "File", "--check")] = False,
    as_json: AsJson = False,
) -> None:
    """Compare ENGAGE, the robust policy and the guidelines across a population."""
    from lcs.analysis.population.reading import Reading
    from lcs.analysis.population.study import SAME_MODEL
    from lcs.clinical.models.interface import Setting
    from lcs.figures.population import reading, words
    from lcs.operations import population_job, study_population
    from lcs.storage.people.file import BUILT_IN

    parameters, notes = inputs.load("calibrated")
    job, where = population_job(Setting(parameters, *model.choices), epsilon, attendance), parallelism.build()
    roster = files.read(source, inputs)
    is_reported = not as_json and (check or source not in BUILT_IN)
    if is_reported:
        print_reading(roster)
    if check:
        if as_json:
            print_json(Reading(roster).as_dict())
        return
    with progress_bar("distinct histories") as progress:
        result = study_population(roster, job, where, progress)
    written = files.write(result)
    if as_json:
        print_json(result.as_dict() | {"notes": notes + result.notes, "out": files.out and str(files.out)})
        return
    print_text(
        f"{words.head_count(result)} Parameters: {parameters.describe()}.",
        *([reading.this_year_sentence(result.this_year)] if is_reported else []),
        "",
        words.headline(result.strategies),
        SAME_MODEL,
    )
    print_table(*words.strategy_table(result.strategies))
    if ranges := words.range_sentence(result.ranges):
        print_text(ranges)
    print_text(*(note for note in result.notes if not (is_reported and note in roster.notes)), *written)
