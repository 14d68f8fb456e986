"""Which rule that fits in a sentence gains the most from a number of scans?"""
