"""From a policy to what happens under it.

`controller.py` turns a policy into a finite graph, and `greedy.py` does so for a batch of policies. `forward.py` sends
the `entrants.py` through that graph, in the steps of `flows.py`. `ledger.py` adds up their outcomes. `guarantee.py`
gives the graph's worst case instead.
"""
