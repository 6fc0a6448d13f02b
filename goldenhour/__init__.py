"""Plans who fetches which casualty, and takes them where, so that the most survive.

These names are the public interface. Each is imported when it is first used, so that the command
line and the services start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from goldenhour.client import Client as Client, Job as Job, Receipt as Receipt, solve as solve
    from goldenhour.core.verdict import Verdict as Verdict
    from goldenhour.errors import (
        FarmError as FarmError,
        GoldenhourError as GoldenhourError,
        InputError as InputError,
    )
    from goldenhour.farm.messages import Status as Status
    from goldenhour.io.check import check as check
    from goldenhour.io.read import read_plan as read_plan, read_scenario as read_scenario
    from goldenhour.live.changes import changes_between as changes_between
    from goldenhour.live.log import Log as Log
    from goldenhour.model.events import (
        AcknowledgeEvent as AcknowledgeEvent,
        AmbulanceEvent as AmbulanceEvent,
        CasualtyEvent as CasualtyEvent,
        ClockEvent as ClockEvent,
        EstimateEvent as EstimateEvent,
        HospitalEvent as HospitalEvent,
        MissionEvent as MissionEvent,
        PinEvent as PinEvent,
        PolicyEvent as PolicyEvent,
        PositionEvent as PositionEvent,
        RoadEvent as RoadEvent,
        SiteEvent as SiteEvent,
        UndoEvent as UndoEvent,
    )
    from goldenhour.model.explanation import (
        Explanation as Explanation,
        PolicyPreview as PolicyPreview,
    )
    from goldenhour.model.incident_record import IncidentRecord as IncidentRecord
    from goldenhour.model.plan import (
        Delivery as Delivery,
        Plan as Plan,
        Route as Route,
        Visit as Visit,
    )
    from goldenhour.model.scenario import (
        Ambulance as Ambulance,
        Casualty as Casualty,
        Hospital as Hospital,
        Scenario as Scenario,
    )
    from goldenhour.report.incident_files import (
        write_after_action as write_after_action,
        write_record as write_record,
        write_tracking_list as write_tracking_list,
    )
    from goldenhour.report.write import data_frames as data_frames, write_plan as write_plan
    from goldenhour.solvers.task import Task as Task
    from goldenhour.studies.assessment.study import Assessment as Assessment, assess as assess
    from goldenhour.studies.clusters.allocation import allocate as allocate
    from goldenhour.studies.clusters.answer import Allocation as Allocation
    from goldenhour.studies.clusters.stationing import station as station
    from goldenhour.studies.drill.comparison import drill as drill
    from goldenhour.studies.generate import generate as generate

_NAMES_BY_MODULE = {
    "client": ["Client", "Job", "Receipt", "solve"],
    "studies.clusters.allocation": ["allocate"],
    "studies.clusters.answer": ["Allocation"],
    "studies.clusters.stationing": ["station"],
    "studies.assessment.study": ["Assessment", "assess"],
    "studies.drill.comparison": ["drill"],
    "solvers.task": ["Task"],
    "studies.generate": ["generate"],
    "errors": ["FarmError", "GoldenhourError", "InputError"],
    "io.read": ["read_plan", "read_scenario"],
    "report.incident_files": ["write_after_action", "write_record", "write_tracking_list"],
    "report.write": ["data_frames", "write_plan"],
    "live.changes": ["changes_between"],
    "model.events": [
        "AcknowledgeEvent",
        "AmbulanceEvent",
        "CasualtyEvent",
        "ClockEvent",
        "EstimateEvent",
        "HospitalEvent",
        "MissionEvent",
        "PinEvent",
        "PolicyEvent",
        "PositionEvent",
        "RoadEvent",
        "SiteEvent",
        "UndoEvent",
    ],
    "model.explanation": ["Explanation", "PolicyPreview"],
    "model.incident_record": ["IncidentRecord"],
    "model.plan": ["Delivery", "Plan", "Route", "Visit"],
    "farm.messages": ["Status"],
    "live.log": ["Log"],
    "core.verdict": ["Verdict"],
    "model.scenario": ["Ambulance", "Casualty", "Hospital", "Scenario"],
    "io.check": ["check"],
}

__all__ = [name for names in _NAMES_BY_MODULE.values() for name in names]


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
