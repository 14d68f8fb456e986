"""The model page's figures and tables."""
