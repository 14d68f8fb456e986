"""What the two models' inputs are built from. A field's path is its key in files, and its title is its label."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

Chance = Annotated[float, Field(ge=0, le=1, strict=True)]
Rate = Annotated[float, Field(ge=0, le=5, strict=True)]
Coefficient = Annotated[float, Field(ge=-10, le=10, strict=True)]
UpToHundred = Annotated[float, Field(ge=0, le=100, strict=True)]
Chances = tuple[Chance, ...]


def labelled(label: str, length: int | None = None) -> Any:
    """Declares an input with its label and, for a list, its length."""
    return Field(title=label, min_length=length, max_length=length)


def between(low: float, high: float, label: str) -> Any:
    """Declares a number with its range and label."""
    return Field(title=label, ge=low, le=high, strict=True)


class Section(BaseModel):
    """A group of inputs, which is immutable and refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Cessation(Section):
    """The yearly chances of quitting smoking."""

    scale: Rate = labelled("Multiplier on the quit rates")
    female: Chances = labelled("Yearly quit rate, women, at 50, 60, 70, 80, 90 and 99", 6)
    male: Chances = labelled("Yearly quit rate, men, at 50, 60, 70, 80, 90 and 99", 6)

    def contradictions(self) -> list[str]:
        rates = {"female": self.female, "male": self.male}
        return [
            f"cessation.scale times cessation.{sex} must be at most 1."
            for sex in rates
            if self.scale * max(rates[sex]) > 1
        ]


class SmokingLoss(Section):
    """The quality of life that each smoking state takes away."""

    heavy: Chance = labelled("Utility lost, heavy smokers")
    moderate: Chance = labelled("Utility lost, moderate smokers")
    light: Chance = labelled("Utility lost, light smokers")
    former: Chance = labelled("Utility lost, former smokers")

    def of(self, state: str) -> float:
        """Gives the loss in this smoking state."""
        return {"heavy": self.heavy, "moderate": self.moderate, "light": self.light, "former": self.former}[state]


class Utility(Section):
    """The quality of life, by age, sex, smoking and cancer."""

    female: Chances = labelled("Utility, women, in the 50s, 60s, 70s and from 80", 4)
    male: Chances = labelled("Utility, men, in the 50s, 60s, 70s and from 80", 4)
    early_factor: Chance = labelled("Utility multiplier, early cancer")
    advanced_factor: Chance = labelled("Utility multiplier, advanced cancer")
    smoking_loss: SmokingLoss


class Uncertainty(Section):
    """How far the paper's test environments depart from the nominal model."""

    onset: Chance = labelled("σ of onset in test environments")
    other_death: Chance = labelled("σ of other-cause death in test environments")
    natural_history: Chance = labelled("σ of the cancer's three uncertain rates in test environments")
