"""Libraries that read binary formats fail in many ways on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from tbprev.errors import InputError


@contextmanager
def refusing_damage(problem: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:  # a panic in a Rust library is not an Exception
        raise InputError(problem) from None
