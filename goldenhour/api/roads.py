"""The street network that the operator gives the service, since no request may name a file."""

from pathlib import Path

import numpy as np

from goldenhour.model.scenario import Scenario
from goldenhour.travel.roads.cache import atlas_of, network_bytes
from goldenhour.travel.roads.gazetteer import Gazetteer


class Roads:
    def __init__(self, extract: Path) -> None:
        # Jobs carry the network and the file's bare name, so no reply shows the server's paths.
        self._name, self._network = extract.name, network_bytes(str(extract))
        self.atlas = atlas_of(str(extract))
        self.gazetteer = Gazetteer(self.atlas)
        # Long roads and ferries trail out of an extract, and should not decide the first view.
        corners = self.atlas.line_boxes[self.atlas.is_street].reshape(-1, 2)
        self.box = (
            np.percentile(corners, [1, 99], axis=0).ravel().tolist() if len(corners) else None
        )

    def are(self, network: bytes) -> bool:
        return network == self._network

    def under(self, scenario: Scenario) -> Scenario:
        """Put a scenario on these roads, if it is in degrees and has chosen no metric."""
        if scenario.travel.metric or not scenario.geographic:
            return scenario
        travel = scenario.travel.model_copy(update={"metric": "roads", "osm": self._name})
        return scenario.model_copy(update={"travel": travel.with_network(self._network)})
