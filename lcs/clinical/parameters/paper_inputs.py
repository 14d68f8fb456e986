"""The inputs of the paper's model. Their values are in engage.toml."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from lcs.clinical.parameters.sections import (
    Cessation,
    Chance,
    Chances,
    Coefficient,
    Section,
    Uncertainty,
    UpToHundred,
    Utility,
    between,
    labelled,
)

Polynomial = tuple[Annotated[float, Field(ge=-1000, le=1000, strict=True)], ...]


class NaturalHistory(Section):
    """The yearly chances that an undiagnosed cancer advances, kills or causes symptoms."""

    progression: Chance = labelled("Yearly progression from early to advanced, among survivors")
    early_death: Chance = labelled("Yearly cancer death, undiagnosed early")
    advanced_death: Chance = labelled("Yearly cancer death, undiagnosed advanced")
    early_diagnosis: Chance = labelled("Yearly diagnosis through symptoms, early, among survivors")
    advanced_diagnosis: Chance = labelled("Yearly diagnosis through symptoms, advanced, among survivors")


class InitialBelief(Section):
    """How the starting chance of cancer is worked out."""

    method: Literal["one-year-risk", "prevalence"] = labelled("Starting chance of undiagnosed cancer")
    early_share: Chance = labelled("Early share of that chance (one-year-risk only)")


class Accuracy(Section):
    """The sensitivity and specificity of one test."""

    sensitivity_early: Chance = labelled("sensitivity, early cancer")
    sensitivity_advanced: Chance = labelled("sensitivity, advanced cancer")
    specificity: Chance = labelled("specificity")


class Ct(Section):
    """The accuracy of a CT scan, for current and for former smokers."""

    current: Accuracy = labelled("CT, current smokers")
    former: Accuracy = labelled("CT, former smokers")


class Hemoptysis(Section):
    """The accuracy of coughing up blood as a sign of cancer."""

    sensitivity: Chance = labelled("Hemoptysis sensitivity")
    specificity: Chance = labelled("Hemoptysis specificity")


class Rewards(Section):
    """The discounting of QALYs, the losses to scans, and the value of reaching 100."""

    discount_rate: float = between(0, 0.5, "Yearly discount rate")
    normal_scan_loss: Chance = labelled("QALYs lost to a normal scan")
    abnormal_scan_loss: Chance = labelled("QALYs lost to an abnormal scan")
    final_female: float = between(0, 20, "Value of reaching 100 cancer-free, women")
    final_male: float = between(0, 20, "Value of reaching 100 cancer-free, men")


class LumpSum(Section):
    """The QALYs that follow a diagnosis, as polynomials in age."""

    early_female: Polynomial = labelled("Lump sum, early, women: coefficients of age³, age², age and 1", 4)
    early_male: Polynomial = labelled("Lump sum, early, men: coefficients of age³, age², age and 1", 4)
    advanced_female: Polynomial = labelled("Lump sum, advanced, women: coefficients of age and 1", 2)
    advanced_male: Polynomial = labelled("Lump sum, advanced, men: coefficients of age and 1", 2)


class Diagnosis(Section):
    """How the life after a diagnosis is valued."""

    method: Literal["lump-sum", "survival"] = labelled("Value after diagnosis")
    lump_sum: LumpSum


class Survival(Section):
    """The survival after a diagnosis, by stage."""

    early_five_year: Chance = labelled("Five-year survival, early")
    advanced_five_year: Chance = labelled("Five-year survival, advanced")
    early_curve: Chances = labelled("Survival in years 1 to 5, early (sets when the deaths fall)", 5)
    advanced_curve: Chances = labelled("Survival in years 1 to 5, advanced (sets when the deaths fall)", 5)


class Knots(Section):
    """The knots of the splines in Bach's model."""

    cigarettes: tuple[UpToHundred, ...] = labelled("Knots, cigarettes a day", 3)
    years_smoked: tuple[UpToHundred, ...] = labelled("Knots, years smoked", 3)
    years_quit: tuple[UpToHundred, ...] = labelled("Knots, years quit", 3)
    age: tuple[UpToHundred, ...] = labelled("Knots, age", 3)


class BachTerms(Section):
    """The coefficients of one of Bach's two one-year risks."""

    baseline_survival: float = between(0.5, 1, "baseline survival")
    intercept: float = between(-50, 50, "intercept")
    cigarettes: tuple[Coefficient, ...] = labelled("cigarettes a day, linear term and one per knot", 4)
    years_smoked: tuple[Coefficient, ...] = labelled("years smoked, linear term and one per knot", 4)
    years_quit: tuple[Coefficient, ...] = labelled("years quit, linear term and one per knot", 4)
    age: tuple[Coefficient, ...] = labelled("age, linear term and one per knot", 4)
    asbestos: Coefficient = labelled("asbestos")
    female: Coefficient = labelled("female")


class Bach(Section):
    """Bach's model of lung cancer and of death from other causes."""

    years_quit_cap: UpToHundred = labelled("Years since quitting count up to")
    knots: Knots
    onset: BachTerms = labelled("Onset")
    other_death: BachTerms = labelled("Other-cause death")


class PaperInputs(Section):
    """All the inputs of the paper's model, by section."""

    natural_history: NaturalHistory
    initial_belief: InitialBelief
    ct: Ct
    hemoptysis: Hemoptysis
    cessation: Cessation
    utility: Utility
    rewards: Rewards
    diagnosis: Diagnosis
    survival: Survival
    uncertainty: Uncertainty
    bach: Bach

    def contradictions(self) -> list[str]:
        faults = []
        if self.natural_history.progression + self.natural_history.early_diagnosis > 1:
            faults.append("natural_history.progression + natural_history.early_diagnosis must be at most 1.")
        faults += self.cessation.contradictions()
        for stage, curve in [("early", self.survival.early_curve), ("advanced", self.survival.advanced_curve)]:
            if curve[-1] == 1 or any(later > earlier for earlier, later in pairwise(curve)):
                faults.append(f"survival.{stage}_curve must end below 1 and never rise.")
        return faults
