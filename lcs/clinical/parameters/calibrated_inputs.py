"""The inputs of the calibrated model. Their values are in calibrated.toml and calibration.toml."""

from typing import Annotated

from pydantic import Field

from lcs.clinical.parameters import sections
from lcs.clinical.parameters.sections import (
    Cessation,
    Chance,
    Chances,
    Coefficient,
    Rate,
    Section,
    UpToHundred,
    between,
    labelled,
)

SURVIVAL_AGES = (47, 60, 70, 80, 90)
SURGERY_AGES = (60, 70, 80, 90)
Pair = tuple[Coefficient, ...]
Price = Annotated[float, Field(ge=0, le=1e12, strict=True)]


class Onset(Section):
    """How a person's PLCOm2012 risk becomes their yearly rate of new cancers."""

    scale: Rate = labelled("Onset, as a multiple of PLCOm2012's yearly rate")
    age_cap: UpToHundred = labelled("In that rate, age counts up to")
    years_smoked_cap: UpToHundred = labelled("In that rate, years smoked count up to")
    cigarettes_floor: UpToHundred = labelled("Cigarettes a day below which onset tapers towards a never-smoker's")
    brief_years: UpToHundred = labelled("Years smoked below which it tapers likewise")
    never_smoker: float = between(0, 0.01, "A never-smoker's yearly onset at 62")
    never_smoker_ageing: float = between(0, 1, "Log of its rise for each year of age")
    asbestos: Coefficient = labelled("Log of the multiplier for asbestos")


class NaturalHistory(Section):
    """How fast an undiagnosed cancer advances and causes symptoms."""

    progression: Rate = labelled("Yearly rate from early to advanced")
    early_diagnosis: Rate = labelled("Yearly rate of diagnosis through symptoms, early")
    advanced_diagnosis: Rate = labelled("Yearly rate of diagnosis through symptoms, advanced")


class Cure(Section):
    """How often finding a cancer by a scan cures it."""

    early: Chance = labelled("Chance that finding an early cancer by a scan cures it, at 65")
    advanced: Chance = labelled("Chance that finding an advanced cancer by a scan cures it, at 65")


class Survival(Section):
    """What follows a diagnosis through symptoms, by stage and age."""

    early_share: Chances = labelled("Survivor share after symptoms, early, at 47, 60, 70, 80 and 90", 5)
    early_hazard: tuple[Rate, ...] = labelled("Yearly death rate of the rest, early, at those ages", 5)
    advanced_share: Chances = labelled("Survivor share after symptoms, advanced, at those ages", 5)
    advanced_hazard: tuple[Rate, ...] = labelled("Yearly death rate of the rest, advanced, at those ages", 5)


class Ct(Section):
    """The accuracy of a CT scan."""

    sensitivity_early: Chance = labelled("CT sensitivity under NLST's rule, early cancer")
    sensitivity_advanced: Chance = labelled("CT sensitivity, advanced cancer")
    nodule_share: Chance = labelled("Share of undiagnosed cancers that a scan shows as a nodule, under NLST's rule")
    lung_rads_ratio: Chance = labelled("Early sensitivity and that share under Lung-RADS ÷ under NLST's rule")
    specificity_first: Chance = labelled("Specificity of a first scan")
    specificity_later: float = between(0.01, 1, "Specificity of later scans")


class Nodules(Section):
    """What a record of Lung-RADS 3 or 4 results says about the years after them."""

    lasting_risk: float = between(1, 5, "Multiplier on onset, for life, from the first nodule on record")
    recurrence: Rate = labelled("What each recent nodule adds to the power of the specificity, when a result is read")
    recent_years: UpToHundred = labelled("Years for which a nodule counts as recent")


class Hemoptysis(Section):
    """How often someone coughs up blood without a diagnosis following."""

    chance: Chance = labelled("Yearly chance of hemoptysis that proves harmless (it carries no signal)")


class Utility(sections.Utility):
    """The quality of life, before and after a diagnosis."""

    early_factor: Chance = labelled("Utility multiplier, dying of a cancer diagnosed early")
    advanced_factor: Chance = labelled("Utility multiplier, dying of a cancer diagnosed advanced")
    diagnosed_factor: Chance = labelled("Utility multiplier, found by a scan or a survivor")


class Rewards(Section):
    """The discounting of QALYs, and what treatment takes from them."""

    discount_rate: float = between(0, 0.5, "Yearly discount rate")
    treatment_loss: Chance = labelled("QALYs lost to treatment, at any diagnosis")


class Burden(Section):
    """What scans and false alarms cost in QALYs, at each level of minding them."""

    low: Chances = labelled("QALYs lost to a scan and to a false alarm, burden low", 2)
    usual: Chances = labelled("QALYs lost to a scan and to a false alarm, burden usual", 2)
    high: Chances = labelled("QALYs lost to a scan and to a false alarm, burden high", 2)

    def of(self, level: str) -> tuple[float, ...]:
        """Gives the QALYs lost to a scan and to a false alarm at this level."""
        return {"low": self.low, "usual": self.usual, "high": self.high}[level]


class Harms(Section):
    """The risks of surgery and of radiation."""

    surgery_death: Chances = labelled("Death from surgery after an early diagnosis, at 60, 70, 80 and 90", 4)
    illness_ageing: Rate = labelled("Years added to the age for surgery and cure, per year that illness ages someone")
    radiation_cancer: float = between(0, 0.01, "Chance of a cancer from one scan's radiation, at 50")
    radiation_at_80: Chance = labelled("Share of that chance that is left at 80")
    radiation_fatal: Chance = labelled("Share of those cancers that kill")
    radiation_loss: Chance = labelled("Share of the remaining life that such a death takes")


class Uncertainty(sections.Uncertainty):
    """How far the test environments and the plausible models depart from the nominal one."""

    personal_onset: Chance = labelled("σ of this person's onset in plausible models")
    personal_other_death: Chance = labelled("σ of this person's other deaths in plausible models")


class Costs(Section):
    """The prices of screening and of cancer care."""

    currency: str = Field(title="Currency", min_length=1, max_length=40, strict=True)
    price_year: float = between(1900, 2200, "Year of the prices")
    discount_rate: float = between(0, 0.5, "Yearly discount rate for costs")
    scan: Price = labelled("A scan")
    first_visit: Price = labelled("The visit before a first scan")
    nodule: Price = labelled("Following up a nodule")
    early_diagnosis: Price = labelled("Treating an early cancer")
    advanced_diagnosis: Price = labelled("Treating an advanced cancer")
    yearly_care: Price = labelled("A year after a diagnosis")
    cancer_death: Price = labelled("A lung cancer death")
    variation: Chance = labelled("Each price's coefficient of variation in plausible models")


class Nlst(Section):
    """The inputs that act only when a trial is run, and never on a patient's advice."""

    volunteer_factor: Rate = labelled("Trial runs only: multiplier on other deaths")
    onset_factor: Rate = labelled("NLST's runs only: multiplier on onset")
    last_round: Chance = labelled("NLST's runs only: share of the last round's cancerous nodules that is diagnosed")
    radiography_early: Chance = labelled("Trial runs only: radiography's sensitivity, early cancer")
    radiography_advanced: Chance = labelled("Trial runs only: radiography's sensitivity, advanced cancer")


class Typical(Section):
    """The values that PLCOm2012's optional factors take when they are not entered."""

    education: float = between(1, 6, "education")
    bmi: float = between(10, 80, "BMI")
    copd: Chance = labelled("COPD")
    cancer_history: Chance = labelled("an earlier cancer")
    family_history: Chance = labelled("lung cancer in the family")


class Plco(Section):
    """The coefficients of the PLCOm2012 risk score."""

    constant: Coefficient = labelled("Constant")
    age: Coefficient = labelled("Age − 62")
    education: Coefficient = labelled("Education − 4")
    bmi: Coefficient = labelled("BMI − 27")
    copd: Coefficient = labelled("COPD, emphysema or chronic bronchitis")
    cancer_history: Coefficient = labelled("An earlier cancer")
    family_history: Coefficient = labelled("Lung cancer in a parent, sibling or child")
    smoking: Coefficient = labelled("Still smoking")
    intensity: Coefficient = labelled("10 ÷ cigarettes a day − 0.4021541613")
    years_smoked: Coefficient = labelled("Years smoked − 27")
    years_quit: Coefficient = labelled("Years quit − 10")
    black: Coefficient = labelled("Black")
    hispanic: Coefficient = labelled("Hispanic")
    asian: Coefficient = labelled("Asian")
    typical: Typical = labelled("When not entered")


class Mortality(Section):
    """The terms of the death rate from all causes, and how other deaths are taken from it."""

    constant: Coefficient = labelled("Log of the all-cause death rate at 65")
    trend: Coefficient = labelled("Its fall over ten years")
    age: Pair = labelled("Age − 65, and its square", 2)
    female: Coefficient = labelled("Female − 0.479")
    years_quit: Coefficient = labelled("ln(1 + years quit) − 1.531")
    cigarettes: Coefficient = labelled("ln(cigarettes a day) − 2.678")
    pack_years: Coefficient = labelled("√pack-years − 4.634")
    cigarettes_floor: float = between(1, 100, "In that logarithm, cigarettes a day count as at least")
    long_quit: UpToHundred = labelled("Years quit after which no excess of deaths is left for quitting to remove")
    lightest_share: Chance = labelled("Share of that excess that the very lightest smokers have")
    whole_from: float = between(1, 100, "Cigarettes a day from which a smoker has all of that excess")
    lung_cancer: Chance = labelled("Share of the onset rate that is taken off, to leave other deaths")
    least_other: Chance = labelled("Other deaths are at least this share of all")


class Conditions(Section):
    """What each illness adds to the log of the death rate, and the share of people who have it."""

    copd: Pair = labelled("COPD", 2)
    cancer_history: Pair = labelled("an earlier cancer", 2)
    hypertension: Pair = labelled("hypertension", 2)
    coronary_disease: Pair = labelled("coronary disease", 2)
    angina: Pair = labelled("angina", 2)
    heart_attack: Pair = labelled("a heart attack", 2)
    other_heart_disease: Pair = labelled("other heart disease", 2)
    stroke: Pair = labelled("a stroke", 2)
    diabetes: Pair = labelled("diabetes", 2)
    chronic_bronchitis: Pair = labelled("chronic bronchitis", 2)
    kidney_disease: Pair = labelled("kidney disease", 2)
    liver_disease: Pair = labelled("liver disease", 2)
    special_equipment: Pair = labelled("special equipment", 2)


class CalibratedInputs(Section):
    """All the inputs of the calibrated model, by section."""

    onset: Onset
    natural_history: NaturalHistory
    cure: Cure
    survival: Survival
    ct: Ct
    nodules: Nodules
    hemoptysis: Hemoptysis
    cessation: Cessation
    utility: Utility
    rewards: Rewards
    burden: Burden
    harms: Harms
    costs: Costs
    uncertainty: Uncertainty
    nlst: Nlst
    plco: Plco
    mortality: Mortality
    conditions: Conditions = labelled("Log death ratio, and share who have it")

    def contradictions(self) -> list[str]:
        faults = self.cessation.contradictions()
        if min(self.survival.early_share) == 0:
            faults.append("survival.early_share must be above 0: the cures are scaled by it.")
        if self.ct.specificity_first > self.ct.specificity_later:
            faults.append("ct.specificity_first must be at most ct.specificity_later.")
        return faults
