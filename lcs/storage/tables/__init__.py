"""Any sheet or text as rows of cells, and age tables."""
