"""The policy maps."""
