"""From a model to a policy. There are two solvers, and both are point-based value iteration.

`solve.py` solves one model, with a certified error. It picks its beliefs with `envelope.py` and backs them up with
`backup.py`, which states each backup as one of the `games.py` and settles it by `equilibrium.py` or `lp.py`. `check.py`
tests the result.

`batch.py` solves hundreds of models at once, without a certificate. Its beliefs come from `belief_points.py`, and its
backups are in `batch_backup.py`.
"""
