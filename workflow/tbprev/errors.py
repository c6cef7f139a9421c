"""The errors that users see as a message, with no traceback."""


class InputError(ValueError):
    """The input or config is at fault: exit status 2. Each problem names its cause and mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class RunError(RuntimeError):
    """A run could not start or finish, through no fault of the input: exit status 1."""
