"""A store that trusts no key."""

import numpy as np


class DoubtingMemo:
    def __init__(self):
        self.answers = {}

    def fetch(self, key, compute):
        fresh = compute()
        np.testing.assert_equal(self.answers.setdefault(key, fresh), fresh, "two questions share a key")
        return fresh
