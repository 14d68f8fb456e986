"""The sensitivity page's figures and sentences."""
