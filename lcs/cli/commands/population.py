"""`lcs population`"""

from typing import Annotated

from lcs.cli.options import AsJson, AttendanceOption, ModelOptions, SetOptions, option
from lcs.cli.output import print_json, print_table, print_text, progress_bar
from lcs.cli.people_options import FileOptions, ScaleOptions, Source


def population(
    source: Source,
    inputs: SetOptions,
    model: ModelOptions,
    files: FileOptions,
    scale: ScaleOptions,
    epsilon: Annotated[
        float | None, option("The robust policy's.", show_default="0.1 under calibrated, otherwise 0.5")
    ] = None,
    attendance: AttendanceOption = "full",
    as_json: AsJson = False,
) -> None:
    """Compare ENGAGE, the robust policy and the guidelines across a population."""
    from lcs.analysis.population.study import SAME_MODEL
    from lcs.answers import population_job, study_population
    from lcs.clinical.models.interface import Setting
    from lcs.figures.population import words

    parameters, notes = inputs.load("calibrated")
    job, where = population_job(Setting(parameters, *model.choices), epsilon, attendance), scale.build()
    roster = files.read(source, inputs)
    with progress_bar("distinct histories") as progress:
        result = study_population(roster, job, where, progress)
    written = files.write(result)
    if as_json:
        print_json(result.as_dict() | {"notes": notes + result.notes, "out": files.out and str(files.out)})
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
    print_text(*result.notes, *written)
