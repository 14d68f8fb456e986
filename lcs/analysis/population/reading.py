"""The report of how a file of people was read."""

from lcs.analysis.population.roster import Roster
from lcs.analysis.record import Record


class Reading(Record):
    """How a file of people was read. Every result for a population includes it.

    Attributes:
        people: The number of rows that were used.
        skipped: The number that were not. `skipped_by_cause` counts them by reason.
        columns: Each field that was read, and the headings that it was read from.
        unread_columns: The headings of the other columns.
        summary: `share_smoking`, and the `low`, `median` and `high` of `age`, `cigarettes_per_day`, `years_smoked`
            and `years_quit`. The last is None if nobody has quit.
        notes: What was assumed.
    """

    def __init__(self, roster: Roster) -> None:
        self.people, self.skipped, self.skipped_by_cause = roster.people, roster.skipped, roster.skipped_by_cause()
        self.columns, self.unread_columns, self.summary = roster.columns, roster.unread_columns, roster.summary
        self.notes = list(roster.notes)

    def __repr__(self) -> str:
        return f"Reading({', '.join(f'{name}={value!r}' for name, value in self.as_dict().items())})"
