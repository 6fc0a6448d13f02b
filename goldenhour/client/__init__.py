"""Submits jobs to a farm, and follows them."""

from goldenhour.client.client import Client, solve
from goldenhour.client.job import Job
from goldenhour.farm.sender import Receipt

__all__ = ["Client", "Job", "Receipt", "solve"]
