"""Robust finite-horizon POMDPs: arrays in, policy out. Nothing here knows medicine."""
