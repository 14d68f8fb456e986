"""`lcs risk`"""

from lcs.cli.options import AsJson, PatientOptions, SetOptions
from lcs.cli.output import print_json, print_table, print_text


def risk(patient: PatientOptions, inputs: SetOptions, as_json: AsJson = False) -> None:
    """Give PLCOm2012, Bach's ten-year risk, life expectancy and each guideline's verdict."""
    from lcs.analysis.risk import assess
    from lcs.clinical.guidelines import GUIDELINES

    person, (parameters, notes) = patient.build(), inputs.load()
    result = assess(person, parameters)
    if as_json:
        print_json(result.as_dict() | {"notes": notes + result.notes}, parameters)
        return
    print_text(
        f"{person.describe()}.",
        f"Six-year risk of lung cancer (PLCOm2012): {result.plcom2012:.2%}",
        f"Ten-year risk of lung cancer (Bach 2003): {result.ten_year_risk:.1%}",
        f"Life expectancy without screening (calibrated model): {result.life_expectancy:.1f} years",
    )
    print_table(
        ["Guideline", "Eligible", "Reason"],
        [
            (GUIDELINES[name].label, "yes" if result.eligible[name] else "no", reason)
            for name, reason in result.reasons.items()
        ],
    )
    print_text(*result.notes)
