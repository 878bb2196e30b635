"""MEF's gates as voters. A gate occurs when its voter fails."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from ccfdesk.formats.openpsa.definitions import EVENTS, Definition, Definitions
from ccfdesk.formats.openpsa.expressions import CONSTANTS, number_of, truth_of
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.checks.document_checks import check_node_count
from ccfdesk.model.checks.link_checks import repeated
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Drawn, Resource, Voter

# So many of these inputs have failed; or the opposite.
Vote = tuple[int, Sequence[str], bool]
_REFERENCES = ("event", *EVENTS)
_LEAVES = frozenset((*_REFERENCES, *CONSTANTS))
_ARGUMENTS = {"not": 1, "null": 1, "imply": 2}


def house_event(name: str, occurs: bool, note: str = "") -> Resource:
    failure = Failure(q=float(occurs))
    return Resource(id=name, failure=failure, note=note or f"House event: {str(occurs).lower()}")


class Gates:
    """`nodes` gets the voters, and one more for each formula that is nested in another."""

    def __init__(self, definitions: Definitions, names: dict[Definition, str]) -> None:
        self._find, self._names, self._taken = definitions.event, names, set(names.values())
        self.nodes: list[Drawn] = []
        self.used: dict[Definition, None] = {}
        self.waiting: list[Definition] = []  # in the order of their first use
        self.chained: dict[str, None] = {}  # the gates with an iff of more than two
        self._helpers: dict[object, str] = {}
        self._found: dict[tuple[str, str, str], str] = {}
        self._owner, self._scope, self._count = "", "", 0

    def add(self, gate: Definition, note: str) -> None:
        self._owner, self._scope, self._count = self._names[gate], gate.scope, 0
        self._voter(self._owner, self._vote(gate.only_child("formula")), note)

    def add_substitution(self, substitution: Definition) -> str:
        """A node that has failed unless the hypothesis occurs without the target."""
        self._owner, self._scope, self._count = substitution.id, substitution.scope, 0
        element = substitution.element
        if element.find("source") is not None:
            raise InputError(
                "one with a source rewrites cut sets. That is not supported, and would change the"
                " result."
            )
        parts = [*element.iterfind("hypothesis/*"), *element.iterfind("target/*")]
        if len(element.findall("hypothesis/*")) != 1 or len(parts) < 2:
            raise InputError("it needs one hypothesis and a target.")
        hypothesis, target, *more = map(self._input, parts)
        if more:
            target = self.helper((1 + len(more), [target, *more], False))
        return self.helper((1, [self._opposite(hypothesis), target], False), substitution.id)

    def use(self, event: Definition) -> str:
        if event not in self.used:
            self.used[event] = None
            self.waiting.append(event)
            if event not in self._names:  # it has no definition
                self._names[event] = self.free(event.id)
        return self._names[event]

    def free(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self._taken:
            name = f"{wanted} {(number := number + 1)}"
        self._taken.add(name)
        return name

    def helper(self, vote: Vote, wanted: str = "") -> str:
        check_node_count(len(self.nodes))
        self._count += not wanted
        self._voter(name := self.free(wanted or f"{self._owner}/{self._count}"), vote)
        return name

    def constant(self, occurs: bool) -> str:
        if occurs not in self._helpers:
            self._helpers[occurs] = self.free("Always" if occurs else "Never")
            self.nodes.append(house_event(self._helpers[occurs], occurs))
        return self._helpers[occurs]

    def _voter(self, name: str, vote: Vote, note: str = "") -> None:
        least, inputs, inverted = vote
        if not 0 < least <= len(inputs):
            least, inputs = 1, [self.constant(least <= 0)]
        once = dict.fromkeys(inputs)
        if len(once) < len(inputs) and 1 < least < len(inputs):  # constants, as in 2 of true, true
            inputs = [self.helper((1, [source], False)) for source in inputs]
        else:
            least, inputs = min(least, len(once)), tuple(once)
        m = len(inputs) - least + 1
        self.nodes.append(Voter(id=name, m=m, inputs=tuple(inputs), inverted=inverted, note=note))

    def _input(self, element: Element) -> str:
        if (tag := element.tag) in _REFERENCES:
            kind = element.get("type", tag) if tag == "event" else tag
            if kind not in _REFERENCES:
                raise InputError(f"{quote(kind)} is no type of event.")
            if (key := (kind, element.get("name", ""), self._scope)) not in self._found:
                self._found[key] = self.use(self._find(kind, key[1].strip(), self._scope))
            return self._found[key]
        if tag in CONSTANTS:
            return self.constant(truth_of(element))
        least, inputs, inverted = vote = self._vote(element)
        if (least, len(inputs), inverted) == (1, 1, True):
            return self._opposite(inputs[0])
        return self.helper(vote)

    def _opposite(self, name: str) -> str:
        if name not in self._helpers:
            self._helpers[name] = self.helper((1, [name], True), f"not {name}")
        return self._helpers[name]

    def _vote(self, element: Element) -> Vote:
        if (tag := element.tag) in _LEAVES:
            return 1, [self._input(element)], False
        inputs = list(map(self._input, element))
        if not inputs or len(inputs) != _ARGUMENTS.get(tag, len(inputs)):
            raise InputError(f"the formula {quote(tag)} cannot take {len(inputs)} arguments.")
        if tag in ("or", "null", "nor", "not"):
            return 1, inputs, tag in ("nor", "not")
        if tag in ("and", "nand"):
            return len(inputs), inputs, tag == "nand"
        if tag in ("atleast", "cardinality"):
            least = _whole(element, "min")
            if least > len(inputs):
                raise InputError(f"it asks for at least {least} of only {len(inputs)} arguments.")
            named = (i for i, e in zip(inputs, element, strict=True) if e.tag not in CONSTANTS)
            if (twice := repeated(named)) is not None:
                raise InputError(
                    f"{quote(twice)} votes twice in its {tag}. Name each argument once."
                )
            if tag == "atleast":
                return least, inputs, False
            if least > (most := _whole(element, "max")):
                raise InputError(f"its min of {least} is above its max of {most}.")
            return self._between(least, most, inputs)
        if tag == "imply":
            return 1, [self._opposite(inputs[0]), inputs[1]], False
        if tag not in ("xor", "iff"):
            raise InputError(f"the formula {quote(tag)} is not supported.")
        if tag == "iff" and len(inputs) > 2:
            self.chained[self._owner] = None
        odd: Vote = (1, inputs[:1], False)
        for index, source in enumerate(inputs[1:]):
            odd = self._between(1, 1, [self.helper(odd) if index else inputs[0], source])
        return odd[0], odd[1], tag == "iff" and len(inputs) % 2 == 0

    def _between(self, least: int, most: int, inputs: Sequence[str]) -> Vote:
        enough, too_many = (least, inputs, False), (most + 1, inputs, True)
        return 2, [self.helper(enough), self.helper(too_many)], False


def _whole(element: Element, attribute: str) -> int:
    text = element.get(attribute)
    if text is None or (number := number_of(text)) < 0 or not number.is_integer():
        raise InputError(f"{element.tag} needs a whole number as its {attribute}.")
    return int(number)
