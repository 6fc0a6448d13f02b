"""The street network that the operator gives the service, since no request may name a file."""

from pathlib import Path

from goldenhour.model.scenario import Scenario
from goldenhour.travel.roads.cache import network_bytes


class Roads:
    def __init__(self, extract: Path) -> None:
        # Jobs carry the network and the file's bare name, so no reply shows the server's paths.
        self._name, self._network = extract.name, network_bytes(str(extract))

    def under(self, scenario: Scenario) -> Scenario:
        """Put a scenario on these roads, if it is in degrees and has chosen no metric."""
        if scenario.travel.metric or not scenario.geographic:
            return scenario
        travel = scenario.travel.model_copy(update={"metric": "roads", "osm": self._name})
        return scenario.model_copy(update={"travel": travel.with_network(self._network)})
