"""Patients, guidelines and parameter sets, and the POMDP that they make."""
