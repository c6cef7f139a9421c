"""What programs may rely on. Lines are added to interface.txt, and never changed or removed."""

import dataclasses
import importlib
import inspect
from pathlib import Path

import tbprev
from tbprev.cli import COMMANDS
from tbprev.config import reference
from tbprev.config.load import preset_names
from tbprev.config.model import Config

PINNED = set(Path(__file__).with_name("interface.txt").read_text().splitlines())


def interface():
    for name in tbprev.__all__:
        public = getattr(tbprev, name)
        yield f"python {name}"
        if inspect.isfunction(public):
            for place, argument in enumerate(inspect.signature(public).parameters.values()):
                default = "" if argument.default is argument.empty else f"={argument.default!r}"
                yield f"python {name} argument {place} {argument.name}{default}"
    yield from (f"python Answer.{field.name}" for field in dataclasses.fields(tbprev.Answer))
    for name in COMMANDS:
        for parameter in importlib.import_module(f"tbprev.cli.{name}").command.params:
            yield from (f"command {name} {option}" for option in parameter.opts)
    yield from (f"preset {name}" for name in preset_names())
    for setting in reference.settings_of(Config):
        yield f"setting {setting.key} {setting.default}".strip()


def test_nothing_promised_is_gone():
    assert not PINNED - set(interface())


def test_whatever_is_new_is_pinned():
    new = sorted(set(interface()) - PINNED)
    assert not new, "add these lines to interface.txt:\n" + "\n".join(new)


def test_the_package_declares_its_types():
    assert Path(tbprev.__file__).with_name("py.typed").exists()
