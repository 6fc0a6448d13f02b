"""An incident without its patients' names and tags, for those who may not see them."""

import re
from collections.abc import Mapping

from goldenhour.model.incident_record import IncidentRecord

_NAMELESS = {"name": None, "tag": None}
_SHARED_TAG = re.compile(r" both have the tag .*", re.DOTALL)


def without_names(record: IncidentRecord) -> IncidentRecord:
    def untagged(step: Mapping[str, object]) -> dict[str, object]:
        return {name: value for name, value in step.items() if name != "tag"}

    patients = tuple(
        each.model_copy(update=_NAMELESS | {"history": tuple(map(untagged, each.history))})
        for each in record.patients
    )
    conflicts = tuple(
        each.model_copy(update={"message": _SHARED_TAG.sub(" have one tag", each.message)})
        for each in record.conflicts
    )
    return record.model_copy(update={"patients": patients, "conflicts": conflicts})
