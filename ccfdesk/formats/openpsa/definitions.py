"""What the files of a model define, and which definition a name means in a given place."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from ccfdesk.formats.openpsa.xml_files import Files
from ccfdesk.model.basics.errors import InputError, quote, suggestion

# Attributes by which an exported model reads back.
LABELS_ARE_NAMES, MISSION_TIME, NOTE = "labels-are-names", "mission-time", "note"
EVENTS = ("gate", "basic-event", "house-event")
_KINDS = {f"define-{k}": k for k in (*EVENTS, "parameter", "CCF-group", "substitution")}
_CONTAINERS = ("define-fault-tree", "define-component")
_REMARKS = ("label", "attributes")
_UNUSED = (
    *("event-tree", "initiating-event", "initiating-event-group", "rule", "consequence"),
    *("consequence-group", "extern-library", "extern-function"),
)


class Definition:
    """`id` is the name, or if that is private, the whole path. A member has a `group`."""

    __slots__ = ("element", "file", "group", "id", "kind", "scope")

    def __init__(self, kind: str, name: str, element: Element, scope: str, file: Path) -> None:
        self.kind, self.id, self.element, self.scope, self.file = kind, name, element, scope, file
        self.group: Definition | None = None

    @property
    def content(self) -> list[Element]:
        return [child for child in self.element if child.tag not in _REMARKS]

    def only_child(self, what: str) -> Element:
        if len(self.element) == 1 and (child := self.element[0]).tag not in _REMARKS:
            return child
        if len(content := self.content) != 1:
            raise InputError(f"it needs one {what}, but has {len(content) or 'none'}.")
        return content[0]

    def placed(self, error: InputError) -> InputError:
        """The error with this place, unless it has one."""
        if error.nodes:
            return error
        kind = self.kind.replace("-", " ")
        place = f"{self.file}: {kind[0].upper()}{kind[1:]} {quote(self.id)}"
        return InputError(f"{place}: {error}", [self.id])


def label_of(element: Element) -> str:
    return " ".join(element.findtext("label", "").split())


def attribute_of(element: Element, name: str) -> str | None:
    for attributes in element.findall("attributes"):
        for attribute in attributes:
            if attribute.get("name") == name:
                return attribute.get("value")
    return None


def name_of(element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise InputError(f"an element {quote(element.tag)} has no name.")
    return name


class Definitions:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.of_kind: dict[str, list[Definition]] = defaultdict(list)
        self.unused: dict[str, list[str]] = defaultdict(list)  # names, by what they are
        self.members: dict[Definition, list[Definition]] = defaultdict(list)
        self.roots: list[Element] = []
        # By path, and if public by name. Events share their names; the others have their own.
        self._paths: dict[str, dict[str, Definition]] = defaultdict(dict)
        self._public: dict[str, dict[str, Definition]] = defaultdict(dict)
        self.redefined: dict[str, None] = {}  # the names whose earlier definitions said otherwise
        self.undefined: list[Definition] = []  # the events that are only used
        self._replaced: set[Definition] = set()
        files, self._first_file = Files(), paths[0]
        for path in paths:
            try:
                self.roots.append(files.model(path))
                self._collect(self.roots[-1], "", True, path)
            except InputError as error:
                raise InputError(f"{path}: {str(error)[0].upper()}{str(error)[1:]}") from None
        for own in self.of_kind.values() if self._replaced else ():
            own[:] = [definition for definition in own if definition not in self._replaced]

    def _collect(self, container: Element, scope: str, is_public: bool, file: Path) -> None:
        """A `scope` is empty, or ends with a dot."""
        for element in container:
            tag, role = element.tag, element.get("role")
            if role not in (None, "public", "private"):
                raise InputError(f"The role {quote(role or '')} is neither public nor private.")
            public = is_public if role is None else role == "public"
            if kind := _KINDS.get(tag):
                defined = self._define(kind, element, scope, public, file)
                for member in element.iterfind("members/*") if kind == "CCF-group" else ():
                    own = self._define("basic-event", member, scope, public, file)
                    own.group = defined
                    self.members[defined].append(own)
            elif tag in _CONTAINERS:
                self._collect(element, f"{scope}{name_of(element)}.", public, file)
            elif tag == "model-data":
                self._collect(element, scope, public, file)
            elif tag.removeprefix("define-") in _UNUSED:
                self.unused[tag.removeprefix("define-").replace("-", " ")].append(name_of(element))
            elif tag == "define-alignment":
                raise InputError(
                    f"The alignment {quote(name_of(element))} is not supported, and its phases"
                    " would change the result. Remove it, and set the house events for one phase."
                )
            elif tag not in _REMARKS:
                hint = suggestion(tag, [*_KINDS, *_CONTAINERS, "model-data"])
                raise InputError(
                    f"The element {quote(tag)} is not supported in {quote(container.tag)}, and"
                    f" may change the result.{hint}"
                )

    def _define(
        self, kind: str, element: Element, scope: str, is_public: bool, file: Path
    ) -> Definition:
        if kind == "substitution" and not element.get("name"):
            element.set("name", f"substitution-{len(self.of_kind[kind]) + 1}")
        name, table = name_of(element), "event" if kind in EVENTS else kind
        path = scope + name
        new = Definition(kind, name if is_public else path, element, scope, file)
        old = self._paths[table].get(path) or (self._public[table].get(name) if is_public else None)
        if old and self._keeps_the_earlier(old, new):
            return old
        self._paths[table][path] = new
        if old:
            self._paths[table][old.scope + name] = new
            self._replaced.add(old)
        if is_public or (old and self._public[table].get(name) is old):
            self._public[table][name] = new
        self.of_kind[kind].append(new)
        return new

    def _keeps_the_earlier(self, old: Definition, new: Definition) -> bool:
        """The last definition holds. A group's member may be declared beside its group."""
        is_member = new.element.tag == "basic-event"
        if old.kind != new.kind or old.kind == "CCF-group" or (old.group and is_member):
            table = "event" if old.kind in EVENTS else old.kind
            raise InputError(f"The {table} {quote(new.id)} is defined twice.")
        lost = new if old.group else old
        if lost.content and [*map(_shape, old.content)] != [*map(_shape, new.content)]:
            self.redefined[new.id] = None
        return lost is new

    def event(self, kind: str, name: str, scope: str) -> Definition:
        """An event needs no definition, unless it is a gate. It then has no value either."""
        if kind == "gate" or not name or "." in name or self._found("event", name, scope):
            return self.find(kind, name, scope)
        kind = "basic-event" if kind == "event" else kind
        element = Element(f"define-{kind}", name=name)
        self.undefined.append(new := self._define(kind, element, "", True, self._first_file))
        return new

    def find(self, kind: str, name: str, scope: str) -> Definition:
        if (found := self._found(kind, name, scope)) is None:
            paths = self._paths["event" if kind in EVENTS else kind]
            known = [d.id for d in paths.values() if kind in (d.kind, "event")]
            raise InputError(
                f"the {kind.replace('-', ' ')} {quote(name)} is not defined."
                + (suggestion(name, known[:5000], 0.85) or " Is a file of the model missing?")
            )
        return found

    def _found(self, kind: str, name: str, scope: str) -> Definition | None:
        """Its own component first, then what is public, then the components around it."""
        table = "event" if kind in EVENTS else kind
        paths, public = self._paths[table], self._public[table]
        found = paths.get(scope + name)
        if found is None or kind not in (found.kind, "event"):
            found = public.get(name) or paths.get(name)
        while found is None or kind not in (found.kind, "event"):
            if not scope:
                return None
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            found = paths.get(scope + name)
        return found


def _shape(element: Element) -> list[object]:
    return [(each.tag, each.attrib, len(each)) for each in element.iter()]
