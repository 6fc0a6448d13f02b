"""goldenhour orchestrator"""

from goldenhour.cli.services import HealthPort, ServiceUrl, become


def orchestrator(url: ServiceUrl = None, http: HealthPort = None) -> None:
    """Direct a farm's jobs, until stopped."""
    from goldenhour.farm.settings import HTTP_VARIABLE, ORCHESTRATOR_MODULE

    become(ORCHESTRATOR_MODULE, url, {HTTP_VARIABLE: http})
