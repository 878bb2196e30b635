"""The layers that a worksheet's cells name. One that the project has is that function or node."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.rows import RowReader
from ccfdesk.formats.equipment.columns.standing import NO_CREDIT, standing_of
from ccfdesk.formats.equipment.columns.tags import bare, by_leading_tag, tags_in
from ccfdesk.formats.equipment.lopa.figures import Figures, is_number
from ccfdesk.formats.equipment.lopa.slots import Slot, kind_of_layer, slots_of
from ccfdesk.formats.tables.cells import Place, Row
from ccfdesk.formats.tables.ledger import Ledger, around
from ccfdesk.formats.tables.marks import yes_or_no
from ccfdesk.formats.tables.table import is_nothing
from ccfdesk.model.basics.errors import InputError, count, name_list, quote, suggestion
from ccfdesk.model.basics.names import folded, tidy
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.records.scenarios import USUAL_LAYERS

_CONTROL = re.compile(r"bpcs|\bdcs|\bpcs\b|control (loop|system)|process control|\b[flpt]i?c-?\d")
_PERSON = re.compile(r"operator|alarm|\b(manual|human)\b|bediener|\b[flpt]a[hl]{1,2}-?\d")
_A_FUNCTION = re.compile(r"\b(sif|sis|sf|srcf)(\b|\d)")
_WITH_FIGURE = re.compile(
    r"(.+?),? ?(?:[:=(]|(?=pfd|rrf))[ :=]*((?:pfd\w*|rrf)?[ :=]*[\d.,][\d.,e%× -]*)\)?", re.I
)
_OF_REMARKS = (None, "remark", "note")
_SAME = {"same": "that function", "other": "another layer, credited only with a PFD of its own"}
_CREDIT = {"no": "no credit", "yes": "with credit"}


class Stock:
    """The project's functions and nodes, and the simple layers that the worksheets add to them."""

    def __init__(self, project: Document, ledger: Ledger) -> None:
        self._project, self._ledger = project, ledger
        self.function_names = {function.id for function in project.functions}
        self._taken = {*project.by_id, *self.function_names}
        names = (*project.by_id, *(function.id for function in project.functions))
        self._known = {key(name): name for key in (bare, folded) for name in names}
        self._by_tag = by_leading_tag(function.id for function in project.functions)
        self._by_name: dict[str, dict[float, str]] = {}  # the layers made so far, by their PFD
        self.nodes: dict[str, Channel] = {}
        self.functions: dict[str, Function] = {}  # those that are only listed, by their one node

    def known(self, name: str) -> str | None:
        """Also the one function whose name begins with this tag, which `meant` asks about."""
        tagged = self._by_tag.get(bare(name), ())
        return self._named(name) or (tagged[0] if len(tagged) == 1 else None)

    def _named(self, name: str) -> str | None:
        return self._known.get(folded(name)) or self._known.get(bare(name))

    def meant(self, name: str, place: Place) -> str | None:
        if (known := self.known(name)) is None or self._named(name):
            return known
        question = f"Is {quote(name)} the function {quote(known)}?"
        answer = self._ledger.ask(f"same-function:{name}", question, _SAME, [place])
        return known if answer == "same" else None

    def _hint(self, name: str) -> str:
        if tagged := self._by_tag.get(bare(name)):
            return f" Did you mean {name_list(tagged, 4, last='or')}?"
        functions = {name: name for name in self.function_names}
        functions |= {own[0].split()[0]: own[0] for own in self._by_tag.values()}
        if near := get_close_matches(name[:200], sorted(functions)[:5000], 1):
            return f" Did you mean {quote(functions[near[0]])}?"
        return suggestion(name, [*self._taken][:5000])

    def mentioned(self, text: str) -> dict[str, str]:
        """The project's names for the tags in a text, by how those are written."""
        words = re.findall(r"(?i)\b(?:sif )?[\w.-]*\d(?:[\w-]|\.\w)*", text)
        return {word: name for word in words if (name := self.known(word)) and not word.isdecimal()}

    def has(self, text: str) -> bool:
        """Whether it needs no PFD from the worksheet."""
        named = self.function_names.intersection(self.mentioned(text).values())
        return bool(self.known(text) or named or folded(text) in self._by_name)

    def layers(self, name: str, kind: str, pfd: float | None, place: Place) -> list[str]:
        known, words = self.meant(name, place), self.mentioned(name)
        mentioned = {word: n for word, n in words.items() if known or self.meant(word, place)}
        if pfd is None and not known and (self.known(name) or (words and not mentioned)):
            return []
        node = self._project.by_id.get(known or "")
        is_simple = isinstance(node, Channel) and node.data == Failure(q=node.data.q)
        functions = {word: n for word, n in mentioned.items() if n in self.function_names}
        if known and (pfd is None or not is_simple):
            found = [known]
        elif functions and not known:
            found = [*functions.values()]
            rest = re.sub("|".join(map(re.escape, functions)), "", name)
            if re.search(r"\w", rest):
                wording = "Only the functions were taken from {}. Do the other words matter?"
                self._ledger.doubt("beside-a-layer", wording.format, [place], subjects=[name])
        else:
            return [self._simple(known or name, kind, pfd, [*mentioned.values()], place)]
        if pfd is not None:
            wording = "The PFD of {} comes from the drawing, and not from the worksheet."
            if node is None:
                self._ledger.note("drawn-pfd", wording.format, found)
            else:
                self._ledger.doubt("drawn-device", wording.format, [place], subjects=found)
        return found

    def _simple(
        self, name: str, kind: str, pfd: float | None, uses: Sequence[str], place: Place
    ) -> str:
        earlier = self._by_name.setdefault(folded(name), {})
        if pfd is None and not earlier:
            raise InputError(
                f"the project has no {quote(name)}, and the worksheet gives it no "
                f"PFD.{self._hint(name)}"
            )
        if (pfd := max(earlier) if pfd is None else pfd) not in earlier:
            node = self._project.by_id.get(name)
            if isinstance(node, Channel) and not earlier:
                self.nodes[name] = replace(node, failure=Failure(q=pfd), assumed=())
                earlier[pfd] = name
            elif twin := self._numbered(name, pfd):
                earlier[pfd] = twin
            else:
                uses = [each for each in uses if each != name and each in self._project.by_id]
                earlier[pfd] = self._made(name, folded(f"{kind} {name}"), pfd, uses, place)
        return earlier[pfd]

    def _numbered(self, name: str, pfd: float) -> str | None:
        """The layer that an earlier import made for a further PFD under this name."""
        number = 2
        while (twin := f"{name} ({number})") in self._taken:
            node = self._project.by_id.get(twin) or self._project.by_id.get(f"{twin} as listed")
            if node and node.data == Failure(q=pfd):
                return twin
            number += 1
        return None

    def _made(self, name: str, words: str, pfd: float, uses: Sequence[str], place: Place) -> str:
        name = self._free(name)
        control, person = bool(_CONTROL.search(words)), bool(_PERSON.search(words))
        usual = "Control loop" if control else "Operator on an alarm" if person else ""
        layer = Channel(
            id=name,
            family=USUAL_LAYERS[usual].family if usual else name,
            control=control,
            person=person,
            failure=Failure(q=pfd),
            needs=tuple(uses),
        )
        if uses:
            wording = "{} have the worksheet's PFD, and are taken to need the devices they name."
            self._ledger.doubt("layer-needs", wording.format, [place], subjects=[name])
        if _A_FUNCTION.search(words):
            layer = replace(layer, id=self._free(f"{name} as listed"))
            self.functions[layer.id] = Function(name, layer.id)
            self._ledger.doubt(
                f"undrawn:{name}",
                f"The project has no function {quote(name)}. It has the worksheet's PFD, "
                "and shares nothing with the other layers until it is drawn.",
                [place],
                [layer.id],
            )
        self.nodes[layer.id] = layer
        return name

    def _free(self, wanted: str) -> str:
        """Not the next number of a tag, which would be another device."""
        name, number = wanted, 1
        while name in self._taken:
            name = f"{wanted} ({(number := number + 1)})"
        self._taken.add(name)
        return name


class Layers:
    """Reads the layers in the rows of one table."""

    def __init__(self, reader: RowReader, stock: Stock, figures: Figures, ledger: Ledger) -> None:
        self._table, self._columns = reader.table, reader.columns
        self._stock, self._figures, self._ledger = stock, figures, ledger
        self.slots = slots_of(reader.table, reader.columns)
        marks = {at for slot in self.slots for at in slot.standing}
        # Where only the exceptions are marked, an empty cell says that all is well.
        self._says_yes = {at for at in marks if any(self._says(r, at) for r in self._table.rows)}

    def _text(self, row: Row, at: int | None) -> str:
        cell = "" if at is None else self._table.checked_text(row, at)
        return "" if is_nothing(cell) else tidy(cell[:1000].replace("\n", "; "))

    def of_row(self, row: Row, scenario: str) -> Iterator[str]:
        for slot in self.slots:
            cell, figures = self._text(row, slot.name), self._text(row, slot.figure)
            if not figures and not self._stock.known(cell) and _is_figure(cell):
                cell, figures = "", cell
            if not (cell or figures) or yes_or_no(cell) is False:
                continue
            kind = kind_of_layer(
                self._table.column_keys[slot.at]
                if slot.name is not None
                else self._table.headings[slot.at]
            )
            cell = "" if figures and (yes_or_no(cell) or cell in ("x", "X")) else cell
            if not self._counts(row, slot, cell or kind):
                continue
            try:
                for name, figure in self._pairs(cell, figures):
                    yield from self._layers(
                        row, slot, name or f"{kind} of {scenario}", figure, kind
                    )
            except InputError as error:
                raise self._table.error(row, slot.at, error) from None

    def _says(self, row: Row, at: int) -> bool | None:
        """Whether the layer counts, by a column that says that it does, or that it does not."""
        cell = row.at(at)
        said = False if NO_CREDIT.search(folded(cell[:200])) else standing_of(cell)
        is_answer = len(cell) == 1 or yes_or_no(cell) is not None
        if self._columns[at].role == "proposed" and is_answer and said is not None:
            return not said
        return said

    def _counts(self, row: Row, slot: Slot, name: str) -> bool:
        table = self._table
        headings = (table.headings[at] for at in (slot.name, slot.figure) if at is not None)
        counts = not any(NO_CREDIT.search(folded(heading)) for heading in headings)
        if slot.is_loose:
            key = table.column_keys[slot.at]
            question = f"The column {quote(key)} belongs to no named layer. Is it a layer's PFD?"
            options = {"no": "no, and it gives no credit", "yes": "a layer of its own"}
            counts &= (
                self._ledger.ask(
                    f"loose-pfd:{key}", question, options, [table.place(None, slot.at)]
                )
                == "yes"
            )
        for at in slot.standing:
            cell, key = self._text(row, at), table.column_keys[at]
            said, is_of_several = self._says(row, at), sum(at in s.standing for s in self.slots) > 1
            if not table.checked_text(row, at):
                said = (
                    None if at in self._says_yes and self._columns[at].role == "credited" else True
                )
            if said is None or (is_of_several and not said):
                said = (
                    self._ledger.ask(
                        f"credit:{key}:{cell}" + f":{name}" * is_of_several,
                        around(
                            f"{quote(key)} is {quote(cell) if cell else 'empty'} for ",
                            ". Is credit due?",
                        ),
                        _CREDIT,
                        [table.place(row, at)],
                        subjects=[name],
                    )
                    == "yes"
                )
            counts &= said
        if not counts:
            self._ledger.note("no-credit", "No credit was taken for {}.".format, [name])
        return counts

    def _pairs(self, cell: str, figures: str) -> list[tuple[str, str]]:
        """Each layer of a cell, with its figure."""
        whole = [cell] if self._stock.known(cell) else cell.split(";")
        names = [
            name
            for part in whole
            if part.strip() or not cell
            for name in self._several(part.strip())
        ]
        pairs = [
            _with_figure(name) if not self._stock.known(name) else (name, "") for name in names
        ]
        given = [part.strip() for part in re.split(r";|, ", figures)] if figures else []
        lacking = [at for at, (name, own) in enumerate(pairs) if not (own or self._stock.has(name))]
        if len(given) == len(pairs):
            lacking = [*range(len(pairs))]
        elif given and lacking and len(given) != len(lacking):
            raise InputError(
                f"there are {count(len(pairs), 'layer')} and {count(len(given), 'PFD')}."
            )
        for at, figure in zip(lacking, given, strict=False):
            pairs[at] = names[at], figure
        return pairs

    def _several(self, text: str) -> Sequence[str]:
        """Commas part only what are layers by themselves, since a description may hold them."""
        if self._stock.known(text):
            return [text]
        pieces = (
            re.split(r", | [/&+] | and ", text) if re.search(r"\d[.,]\d", text) else tags_in(text)
        )
        are_layers = [self._stock.has(p) or bool(_with_figure(p)[1]) for p in pieces]
        are_tags = [
            is_layer or bool(re.fullmatch(r"[A-Z]{2,5}[- ]?\d\S*", p))
            for is_layer, p in zip(are_layers, pieces, strict=True)
        ]
        return pieces if any(are_layers) and all(are_tags) else [text]

    def _may_be_absent(self, row: Row, name: str) -> bool:
        """Its own cell says so, or a remark in its row that names it."""
        if not self._stock.known(name) and NO_CREDIT.search(folded(name)):
            return True
        remarks = (row.at(at) for at, c in enumerate(self._columns) if c.role in _OF_REMARKS)
        return any(
            NO_CREDIT.search(text := folded(remark[:1000]))
            and re.search(rf"(?<!\w){re.escape(bare(name))}(?!\w)", bare(text))
            for remark in remarks
        )

    def _layers(self, row: Row, slot: Slot, name: str, figure: str, kind: str) -> list[str]:
        at = slot.at if slot.figure is None else slot.figure
        place, pfd = self._table.place(row, slot.at), None
        if self._may_be_absent(row, name):
            question = f"By its words, {quote(name)} may not be in place. Does it count as a layer?"
            if self._ledger.ask(f"credit:{name}", question, _CREDIT, [place]) == "no":
                return []
        asides = () if self._stock.has(name) else re.findall(r"\(([^()]*[^\W\d]{3}[^()]*)\)", name)
        if not all(map(standing_of, asides)):
            wording = "Credit was taken for {}. Do the words in brackets matter?"
            self._ledger.doubt("layer-aside", wording.format, [place], subjects=[name])
        if standing_of(figure) is False and not is_number(figure):
            return []
        if not is_nothing(figure):
            pfd = self._figures.probability(figure, at, str(self._columns[at].role))
        if pfd == 0:
            wording = "No layer has a PFD of 0, so no credit was taken for {}."
            self._ledger.doubt("pfd-of-zero", wording.format, [place], subjects=[name])
        return [] if pfd in (0, 1) else self._stock.layers(name, kind, pfd, place)


def _is_figure(cell: str) -> bool:
    return is_number(re.sub(r"(?i)^(pfd\w*|rrf)[ :=]*| ?(%|credits?)$|^1 ?(in|/) ?", "", cell))


def _with_figure(name: str) -> tuple[str, str]:
    pair = _WITH_FIGURE.fullmatch(name)
    return (pair[1], pair[2]) if pair else (name, "")
