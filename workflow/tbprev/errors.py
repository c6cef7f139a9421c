"""The one error that blames the user's input or config: exit status 2, no traceback."""


class InputError(ValueError):
    """Every problem found, each a sentence that names the cause and the mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
