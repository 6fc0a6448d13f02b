"""A published plan in arrays again, so that other choices can be measured against it."""

from goldenhour.core import Routes, Service, judge, service_of
from goldenhour.core.plan_writer import Document
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.record.record import Record
from goldenhour.live.remainder import Remainder
from goldenhour.model.plan import Estimates
from goldenhour.planning.options import Options
from goldenhour.planning.regions import find_regions
from goldenhour.planning.repair import repair


class Published:
    """`routes` are what the plan has yet to do, in the terms of `problem`."""

    def __init__(self, record: Record, plan: Document, options: Options) -> None:
        """`record` has the events that the plan includes."""
        self.record, self.plan = record, plan
        learned = Estimates.model_validate(plan["estimates"]) if plan.get("estimates") else None
        self.estimate = Estimate(record, plan, learned, confirm=options.confirm)
        # The first plan was made before any crew had an order to change.
        self.remainder = Remainder(
            self.estimate, settles=options.regions_only, free=not plan.get("revision")
        )
        problem, agenda = self.remainder.problem, self.remainder.agenda
        if options.regions_only:
            problem = find_regions(problem).confine(problem)
        self.problem = problem
        self.routes = agenda if judge(problem, agenda) else repair(problem, agenda)

    def service(self, routes: Routes) -> Service:
        """Return what becomes of everyone in the incident, numbered as in `remainder.whole`."""
        left = self.remainder
        return left.backlog.service_with(left.problem, left.rows, service_of(left.problem, routes))
