"""Compiles the solvers ahead of need, as when an image is built."""

from goldenhour.farm.settings import solvers_to_warm
from goldenhour.solvers.warming import warm

if __name__ == "__main__":
    warm(solvers_to_warm())
