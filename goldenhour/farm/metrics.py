"""What the orchestrator tells Prometheus."""

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30)

QUEUE_WAIT = Histogram(
    "goldenhour_queue_wait_seconds", "From sending a task to its start.", buckets=_SECONDS
)
FIRST_PLAN = Histogram(
    "goldenhour_first_plan_seconds", "From a job's submission to its first plan.", buckets=_SECONDS
)
EVENT_LAG = Histogram(
    "goldenhour_event_lag_seconds", "From an event to the first plan with it.", buckets=_SECONDS
)
WINS = Counter("goldenhour_solver_wins", "Races won.", ["solver"])
SOLVING = Counter("goldenhour_solver_seconds", "Time spent solving.", ["solver"])
FAILURES = Counter("goldenhour_solver_failures", "Tasks that came to nothing.", ["solver"])
RESENT = Counter("goldenhour_tasks_resent", "Tasks that were lost, and sent again.")
JOBS = Gauge("goldenhour_jobs_held", "Jobs that this orchestrator is directing.")
SLOTS = Gauge("goldenhour_worker_slots", "Solver processes on the farm.")
QUEUED = Gauge("goldenhour_tasks_queued", "Tasks that wait for a worker.")
