"""What the calibrated model assumed about a patient."""

from lcs.clinical.parameters.calibrated_inputs import Onset
from lcs.clinical.patient import RISK_FACTORS, Patient
from lcs.errors import listed


def assumptions(patient: Patient, limits: Onset, in_general: bool) -> list[str]:
    notes = []
    if missing := [label for name, label in RISK_FACTORS.items() if name not in patient.entered_factors]:
        which = "one or more of the optional factors" if in_general else listed(missing)
        notes.append(f"Not entered, so assumed typical of US ever-smokers: {which}.")
    if patient.cigarettes_per_day < limits.cigarettes_floor or patient.years_smoked < limits.brief_years:
        notes.append(
            f"Under {limits.cigarettes_floor:g} a day or {limits.brief_years:g} years, the model's cancer risk tapers"
            " towards a never-smoker's by our own rule, and departs from PLCOm2012."
        )
    if patient.race == "other":
        notes.append(
            "The race other is not adjusted for. That may understate the risk of American Indian, Alaska Native and"
            " Pacific Islander people."
        )
    if "chronic-bronchitis" in (patient.conditions or ()) and not patient.copd:
        notes.append("PLCOm2012 counts chronic bronchitis as COPD. Enter COPD too, or the cancer risk is understated.")
    return notes
