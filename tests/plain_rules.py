"""A rule followed the slow and obvious way: one person, down every path that their next few years can take."""

from collections import Counter

import numpy as np

from lcs.clinical import states as s
from lcs.clinical.parameters.sets import named_set
from lcs.clinical.risk import plco


def is_due(rule, person, visits):
    """`visits` lists each scan that was had or missed, as (age, "normal", "nodule" or "missed"), oldest first."""
    risk = plco.patient_risk(person, named_set("calibrated").calibrated.plco)
    given = [(person.pack_years, rule.pack_years), (person.years_smoked, rule.years_smoked), (risk, rule.risk)]
    met = [value >= least for value, least in given if least is not None]
    covered = (all(met) if rule.needs == "all" else any(met) or not met) and (
        person.smokes or rule.quit_within is None or person.years_quit < rule.quit_within
    )
    if not rule.ages[0] <= person.age <= rule.ages[1] or not (covered or (rule.stays_eligible and visits)):
        return False
    interval, results = rule.every, [result for _, result in visits if result != "missed"]
    for least, years in sorted((rule.every_by_risk or {}).items()):
        interval = years if risk >= least else interval
    if rule.after_nodule and results[-1:] == ["nodule"]:
        interval = min(interval, rule.after_nodule)
    if rule.after_two_normal and results[-2:] == ["normal", "normal"]:
        interval = max(interval, rule.after_two_normal)
    return not visits or person.age - visits[-1][0] >= interval


def follow(rule, patient, model, attend=1.0, leave=0.0):
    """The expected `screens`, cancers `detected` and share `ever_screened`, from a ScreeningModel's yearly chances."""
    totals, pomdp = Counter(), model.pomdp

    def live(person, state, mass, visits, was_scanned):
        year = person.age - patient.age
        if person.age > rule.ages[1]:
            return
        waits = mass @ pomdp.joint[year, state, s.WAIT].sum(1)
        paths = [(waits, visits, was_scanned)]
        if is_due(rule, person, visits):
            comes, misses = ((1 - leave) * attend, (1 - leave) * (1 - attend)) if visits else (1, 0)
            normal, nodule = np.einsum("s,son->on", comes * mass, pomdp.joint[year, state, s.SCREEN])
            totals["screens"] += comes * mass.sum()
            totals["ever_screened"] += 0 if was_scanned else comes * mass.sum()
            totals["detected"] += (normal + nodule)[[s.SCAN_EARLY, s.SCAN_ADVANCED]].sum()
            paths = [
                (normal, [*visits, (person.age, "normal")], True),
                (nodule, [*visits, (person.age, "nodule")], True),
                (misses * waits, [*visits, (person.age, "missed")], was_scanned),
            ]
        for onward, later_visits, scanned in paths:
            for following, chance in enumerate(pomdp.observed_transition[year, state]):
                if chance * onward[: s.HIDDEN].sum() > 0:
                    older = person.older(1) if following == state else person.older(1).changed(years_quit=0)
                    live(older, following, chance * onward[: s.HIDDEN], later_visits, scanned)

    results = {s.NORMAL_SCAN: "normal", s.NODULE: "nodule"}
    earlier = sorted((patient.age - ago, results[result]) for ago, result in patient.earlier_results.items())
    live(patient, s.OWN, model.initial_belief, earlier, False)
    return totals
