"""The errors that users see. The command line turns each into a message and an exit code."""


class GoldenhourError(Exception):
    """The base of every error that goldenhour raises on purpose."""


class InputError(GoldenhourError, ValueError):
    """Something the user gave is wrong. `problems` lists each fault with its place and cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class FarmError(GoldenhourError):
    """The farm failed, or cannot be reached."""


class DiskFullError(FarmError):
    """The farm's disk is full. Nothing can be stored, and all that is stored can be read."""


class UnknownJobError(InputError):
    """The farm has no job with that id."""


class ClosedError(InputError):
    """The job is cancelled, and takes no more events."""
