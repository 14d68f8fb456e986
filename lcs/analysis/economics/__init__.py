"""What screening costs for the health that it gains."""
