"""The patient page's sentences and pictures, and its printout."""
