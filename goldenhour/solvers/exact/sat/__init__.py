"""The models for CP-SAT, and the running of them."""

import sys
from importlib import import_module
from types import ModuleType


def _import_without_pandas() -> None:
    """Spare each worker's start the import of pandas, which takes twice as long as CP-SAT's own.

    While it loads, `cp_model` names pandas only in annotations. It gets the real one on first use.
    OR-Tools has no switch for this, so its version has a ceiling, and a test holds both claims.
    """
    stand_in = sys.modules["pandas"] = ModuleType("pandas")
    vars(stand_in)["__getattr__"] = lambda name: object
    try:
        import_module("ortools.sat.python.cp_model")
    finally:
        del sys.modules["pandas"]
        vars(stand_in)["__getattr__"] = lambda name: getattr(import_module("pandas"), name)


if "pandas" not in sys.modules:
    _import_without_pandas()
