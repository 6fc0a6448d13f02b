"""Plays an incident through on a simulated clock, and scores what was really done."""

from goldenhour.studies.drill.play import POLICIES, Conditions, Outcome, checked_events, play

__all__ = ["POLICIES", "Conditions", "Outcome", "checked_events", "play"]
