"""Solves what it is given: the Celery app, its one task, and the solvers."""
