"""The dynamic programmes."""
