"""The plan of an incident that has had no report yet."""

from goldenhour.core import Routes, service_of
from goldenhour.core.plan_writer import Document
from goldenhour.live.estimate.learning import estimates_from
from goldenhour.live.forecast import forecast_of
from goldenhour.live.record.record import Record
from goldenhour.planning.draft import Draft


class FirstDraft(Draft):
    """A job that learns says from the start that its figures rest on no report."""

    def document(self, routes: Routes) -> Document:
        plan, problem = super().document(routes), self.planner.problem
        if not self.options.learns:
            return plan
        estimates = estimates_from(Record(self.scenario), None, learns=True)
        assert estimates
        forecast = forecast_of(problem, service_of(problem, routes), 0, estimates)
        return plan | {"estimates": estimates.model_dump(), "forecast": forecast.model_dump()}
