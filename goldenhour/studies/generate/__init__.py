"""Invented scenarios, for trials and benchmarks. The same seed gives the same scenario."""

from goldenhour.studies.generate.copies import side_by_side
from goldenhour.studies.generate.families import FAMILIES, generate
from goldenhour.studies.generate.incidents import unfold

__all__ = ["FAMILIES", "generate", "side_by_side", "unfold"]
