"""The Costs page's figures and sentences."""
