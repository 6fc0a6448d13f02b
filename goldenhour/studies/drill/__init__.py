"""Plays an incident through on a simulated clock, and scores what was really done."""

from goldenhour.studies.drill.dispatchers import Conditions
from goldenhour.studies.drill.play import POLICIES, checked_events, play

__all__ = ["POLICIES", "Conditions", "checked_events", "play"]
