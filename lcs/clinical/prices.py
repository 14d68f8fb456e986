"""What is paid for. A cost is these items' discounted amounts, each times its price."""

import numpy as np

from lcs.clinical.parameters.calibrated_inputs import CalibratedInputs
from lcs.clinical.parameters.sets import ParameterSet
from lcs.errors import InputError
from lcs.pomdp.model import Floats

PARTS = {
    "scans": ("costs.scan", "costs.first_visit"),
    "follow_up": ("costs.nodule",),
    "cancer_care": ("costs.early_diagnosis", "costs.advanced_diagnosis", "costs.yearly_care", "costs.cancer_death"),
}
# Each is the key of its price, and the name of the account that counts it.
ITEMS = tuple(item for items in PARTS.values() for item in items)
AT_THE_SCAN = len(ITEMS) - len(PARTS["cancer_care"])
COST_DISCOUNT = "costs.discount_rate"


def has_costs(parameters: ParameterSet) -> bool:
    """Whether a parameter set's model counts costs."""
    return isinstance(parameters.inputs, CalibratedInputs)


def prices_of(parameters: ParameterSet) -> Floats:
    """The price of each of ITEMS. Raises InputError if the set has no costs."""
    if not has_costs(parameters):
        raise InputError(f"{cost_note(parameters)} Use the set calibrated.")
    return np.array([parameters[item] for item in ITEMS])


def money(parameters: ParameterSet) -> str:
    """The set's currency and price year. The currency is a user's text."""
    costs = parameters.calibrated.costs
    return f"{costs.currency} of {costs.price_year:g}"


def cost_note(parameters: ParameterSet) -> str:
    """A sentence on the currency and the discounting, or on why there are no costs."""
    if has_costs(parameters):
        return f"Costs are in {money(parameters)}, discounted at {100 * parameters.calibrated.costs.discount_rate:g}%."
    return f"The set {parameters.base} has no costs: the paper's model does not follow the care after a diagnosis."
