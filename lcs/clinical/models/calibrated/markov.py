"""Continuous-time chains without cycles, for many sets of rates at once.

A matrix is a dictionary of its non-zero entries, and each entry is an array. The chain is small and sparse and
there are tens of thousands of sets of rates, which makes this many times faster than scipy.linalg.expm.
"""

import math
from collections.abc import Sequence

import numpy as np

from lcs.pomdp.model import Floats

Matrix = dict[int, dict[int, Floats]]  # [from][to]

# With rates scaled to at most this, the series' first omitted term is below 1e-14.
LARGEST_STEP, SERIES_TERMS = 0.5, 12


def exponential(generator: Matrix, years: float) -> Matrix:
    """exp(generator × years), by scaling and squaring."""
    fastest = max(float(np.max(-row[state])) for state, row in generator.items()) * years
    squarings = math.ceil(math.log2(max(fastest / LARGEST_STEP, 1)))
    step = years / 2**squarings
    scaled = {state: {to: rate * step for to, rate in row.items()} for state, row in generator.items()}
    result: Matrix = {state: {state: np.array(1 / math.factorial(SERIES_TERMS))} for state in generator}
    for power in reversed(range(SERIES_TERMS)):
        result = _product(scaled, result)
        for state, row in result.items():
            row[state] = row[state] + 1 / math.factorial(power)
    for _ in range(squarings):
        result = _product(result, result)
    return result


def time_spent(generator: Matrix, reached: Matrix, order: Sequence[int]) -> Matrix:
    """The integral of the exponential `reached`: the expected years in each state, from each state.

    Whoever starts in or enters a state is either still there, or has left at its exit rate. `order` lists
    every state after those that lead to it.
    """
    spent: Matrix = {}
    for start, row in reached.items():
        entered: dict[int, Floats] = {start: np.ones(())}
        spent[start] = {}
        for state in (state for state in order if state in row):
            years = spent[start][state] = np.maximum(entered[state] - row[state], 0) / -generator[state][state]
            for to, rate in generator[state].items():
                if to != state:
                    entered[to] = entered.get(to, 0) + years * rate
    return spent


def _product(left: Matrix, right: Matrix) -> Matrix:
    product: Matrix = {state: {} for state in left}
    for state, row in left.items():
        total = product[state]
        for through, first in row.items():
            for to, second in right[through].items():
                total[to] = total[to] + first * second if to in total else first * second
    return product
