"""From a policy to what happens under it."""
