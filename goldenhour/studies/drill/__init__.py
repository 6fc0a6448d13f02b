"""Plays an incident through on a simulated clock, and scores what was really done."""

from goldenhour.studies.drill.dispatchers import Conditions
from goldenhour.studies.drill.play import POLICIES, play
from goldenhour.studies.drill.reported import checked_events

__all__ = ["POLICIES", "Conditions", "checked_events", "play"]
