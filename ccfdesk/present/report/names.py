"""Shorter names, for places where the context already tells which function is meant."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Output

_BRACKET = re.compile(r" \(((?:[^()]|\([^()]*\))+)\)")


def local_names(function: str, drawing: Document) -> dict[str, str]:
    """Each name with a bracket, less one that only repeats the function or one of its tags.

    Such a bracket tells a node from its like in other functions. It stays where it is needed.
    """

    def unless_known(bracket: re.Match[str]) -> str:
        return "" if bracket[1] == function or bracket[1] in drawing.by_id else bracket[0]

    short = {
        name: name if isinstance(node, Markov | Output) else _BRACKET.sub(unless_known, name)
        for name, node in drawing.by_id.items()
        if "(" in name
    }
    others = (*drawing.items, *drawing.by_id, *(each.id for each in drawing.functions))
    uses = Counter([*short.values(), *set(others)])
    return {name: new if uses[new] == 1 else name for name, new in short.items()}


def renamer(names: Mapping[str, str]) -> Callable[[str], str]:
    """What puts the new names into a text."""
    if all(old == new for old, new in names.items()):
        return str
    pattern = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    return lambda text: pattern.sub(lambda found: names[found[0]], text)


def function_tags(names: Sequence[str]) -> dict[str, str]:
    """SIF-01 for "SIF-01 High pressure", if each function has such a tag of its own."""
    tags = {name: name.partition(" ")[0] for name in names}
    are_tags = all(any(map(str.isdigit, tag)) for tag in tags.values())
    return tags if are_tags and len(set(tags.values())) == len(tags) else {n: n for n in names}
