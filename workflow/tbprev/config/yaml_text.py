"""YAML read as text. Its own guesses would make `no` false, `010` eight and `1.10` 1.1."""

from pathlib import Path
from typing import Any

import yaml

from tbprev.errors import InputError

_KEPT_GUESSES = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")
CONFIG_BYTES = 10_000_000
DEPTH = 30
REPEATED_VALUES = 100_000  # by aliases, with which a few lines can stand for billions


class _TooLarge(yaml.MarkedYAMLError):
    pass


class _TextLoader(yaml.SafeLoader):
    """Leaves the types to the config model, and refuses a key given twice."""

    _depth = _repeated = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        self._depth += 1
        if isinstance(event, yaml.AliasEvent) and event.anchor in self.anchors:
            self._count_again(self.anchors[event.anchor], self._depth, event.start_mark)
        _refuse_if_deep(self._depth, event.start_mark)
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def _count_again(self, node: yaml.Node, depth: int, alias: Any) -> None:
        _refuse_if_deep(depth, alias)
        if isinstance(node, yaml.CollectionNode) and node.end_mark is None:
            raise _TooLarge(problem="an alias (`*name`) stands inside itself", problem_mark=alias)
        self._repeated += 1 + len(node.value) // 100
        if self._repeated > REPEATED_VALUES:
            problem = f"aliases (`*name`) repeat more than {REPEATED_VALUES:,} values; use fewer"
            raise _TooLarge(problem=problem, problem_mark=alias)
        for entry in node.value if isinstance(node, yaml.CollectionNode) else ():
            for inner in entry if isinstance(entry, tuple) else [entry]:
                self._count_again(inner, depth + 1, alias)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key `{key.value}` is given twice; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _refuse_if_deep(depth: int, mark: Any) -> None:
    if depth > DEPTH:
        problem = f"it is nested more than {DEPTH} deep, as no setting is; check its brackets"
        raise _TooLarge(problem=problem, problem_mark=mark)


_TextLoader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in guesses if tag in _KEPT_GUESSES]
    for first, guesses in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            text = file.read(CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read this config: {error.strerror}.") from None
    if len(text) > CONFIG_BYTES:
        raise InputError(f"{path}: a config has at most {CONFIG_BYTES:,} bytes. Is it an extract?")
    try:
        document = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        fault = "" if isinstance(error, _TooLarge) else "not valid YAML: "
        raise InputError(f"{path}, line {line}: {fault}{error.problem}.") from None
    except (ValueError, KeyError, AttributeError, TypeError):
        raise InputError(f"{path}: a value does not fit its `!!` tag. Remove the tag.") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: not readable as text. Save it as UTF-8.") from None
    if not isinstance(document, dict | None):
        raise InputError(f"{path}: a config is made of `key: value` lines, and this is not.")
    return document or {}
