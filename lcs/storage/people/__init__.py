"""Files with one person a row, and each person's results."""
