"""The population page's figures and sentences."""
