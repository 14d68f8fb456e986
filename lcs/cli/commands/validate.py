"""`lcs validate`"""

from lcs.cli.options import AsJson, NoCache
from lcs.cli.output import print_json, print_table, print_text


def validate(as_json: AsJson = False, no_cache: NoCache = False) -> None:
    """Set the published figures beside both models'."""
    from lcs.analysis.validation import report
    from lcs.figures.model.validation_tables import check_rows, headings, other_worlds_sentence
    from lcs.storage.cache.store import default_store

    result = report.validate(None if no_cache else default_store())
    if as_json:
        print_json(result.as_dict(), None)
        return
    remarks = {
        "economic": result.leanings,
        "other-worlds": [other_worlds_sentence(result.checks)],
        "unreproduced": result.unreproduced,
    }
    for group, (title, text) in report.GROUPS.items():
        print_text(title.upper(), text)
        print_table(headings(group), check_rows(result.checks, group, "yes", "NO"))
        if group in remarks:
            print_text(*remarks[group], "")
    print_text("LIMITS", *(f"- {limit}" for limit in result.limits))
