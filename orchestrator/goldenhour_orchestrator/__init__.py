"""Decides what is solved: regions, the race, border rounds and live incidents."""
