"""What the policies advise the patient at one age, in a sentence."""

from lcs.analysis.maps.patient_path import PatientPath
from lcs.errors import listed


def headline(path: PatientPath, age: int) -> str:
    """Says who would scan the patient at this age or, if the policies agree, when they next do not."""
    if len(path.strategies) == 2 and path.strategies[0] == path.strategies[1]:
        return f"Both policies are {path.strategies[0].label}. Choose another value of ε to compare them."
    if age not in path.years:
        return f"This patient was diagnosed at {max(path.years)}, so the map at {age} no longer applies to them."
    if (year := path.years[age]).needs_work_up or year.needs_review:
        need = "a diagnostic work-up" if year.needs_work_up else "a specialist's review"
        return f"At {age} this patient needs {need}, whatever the map shows."
    advice = path.advice_at(age)
    if len(set(advice)) > 1:
        scanning, waiting = (
            listed(each.label for each, scans in zip(path.strategies, advice, strict=True) if scans == wanted)
            for wanted in (True, False)
        )
        return f"At {age} the policies disagree: {scanning} would scan this patient, while {waiting} would wait."
    everyone = "both policies" if len(advice) == 2 else "all the policies"
    if not advice[0] and any(year.action(each) for each in path.strategies):
        return f"At {age} the map shows a scan for this patient, but screening gains too little for one to be advised."
    now = f"At {age} {everyone} would {'scan this patient' if advice[0] else 'wait'}."
    if later := [each for each in path.disagreements if each > age]:
        return f"{now} They {'first' if later == path.disagreements else 'next'} disagree at {later[0]}."
    if path.disagreements:
        return f"{now} They agree from here on."
    return f"{now} They give the same advice at every age."
