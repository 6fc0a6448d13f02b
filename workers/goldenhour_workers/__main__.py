"""A worker as a process, configured by its environment."""

import gc

from goldenhour.farm import presence, settings
from goldenhour.farm.service import FarmService, run


def main(url: str) -> None:
    slots = settings.worker_count(settings.environment().workers)
    solvers = settings.solvers_to_warm()
    service = FarmService(url, presence.Member.this_process("worker", slots))

    gc.disable()  # importing makes a million objects and no garbage
    from goldenhour.solvers import warming  # numpy must load after its threads are limited

    warming.warm(solvers, service.say_compiling)
    from goldenhour_workers import app  # and this only once it is known whether jobs must wait

    gc.freeze()  # so that collections in the children do not copy the parent's pages
    gc.enable()
    app.work(service)


if __name__ == "__main__":
    run("worker", main)
