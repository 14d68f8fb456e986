"""Trajectories, environments, outcomes, sweeps and validation. Results are tidy tables."""
