"""The rows of an equipment list as a drawing: a voter for each subsystem, all in series."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats.equipment.rows import Entry, RowReader, Vote
from ccfdesk.formats.equipment.sharing import Shared, shared_resources
from ccfdesk.model.catalogue import KIND_LABELS, with_typical_beta
from ccfdesk.model.document import Coupling, Document, Drawn, Resource, Voter
from ccfdesk.model.edits import free_name
from ccfdesk.model.errors import count, quote
from ccfdesk.model.names import folded, usual_spellings


@dataclass
class Subsystem:
    name: str
    entries: list[Entry] = field(default_factory=list)
    is_filled_down: bool = False  # as merged cells leave it in CSV


class Drawing:
    def __init__(self, reader: RowReader, entries: Sequence[Entry]) -> None:
        self._reader = reader
        self.problems: list[Problem] = []
        self._by_tag: dict[str, Entry] = {}
        for entry in entries:
            first = self._by_tag.setdefault(folded(entry.channel.id), entry)
            if first is not entry:
                cause = f"the tag {quote(entry.channel.id)} is in row {first.row.number} too."
                raise reader.error(entry.row, "tag", cause)
        self._taken = {entry.channel.id for entry in entries}
        self._needs: dict[str, list[str]] = {tag: [] for tag in self._taken}
        shared = shared_resources(entries, reader.columns)
        # A row outside any subsystem, whose tag others name, holds a resource's own data.
        named = {folded(each.name) for each in shared}
        self._own_rows = {
            key
            for key, entry in self._by_tag.items()
            if key in named and not entry.values.keys() & {"subsystem", "vote"}
        }
        self.subsystems = self._subsystems()
        resources = [self._resource(each) for each in shared]
        voters = [self._voter(subsystem) for subsystem in self.subsystems]
        nodes: list[Drawn] = [
            replace(node, needs=node.needs or tuple(self._needs.get(node.id, ())))
            for node in resources
        ]
        for subsystem, voter in zip(self.subsystems, voters, strict=True):
            nodes += self._common_cause(subsystem)
            for channel in (entry.channel for entry in subsystem.entries):
                needs = tuple(self._needs[channel.id])
                nodes.append(replace(channel, family=subsystem.name, needs=needs))
            nodes.append(voter)
        if len(voters) > 1:
            inputs = tuple(voter.id for voter in voters)
            nodes.append(Voter(id=self._free("System", "all"), m=len(inputs), inputs=inputs))
        self.document = Document(top=nodes[-1].id if voters else None, nodes=tuple(nodes))

    def _free(self, name: str, aside: str) -> str:
        name = free_name(f"{name} ({aside})", self._taken) if name in self._taken else name
        self._taken.add(name)
        return name

    def _subsystems(self) -> list[Subsystem]:
        found: dict[str, Subsystem] = {}
        current = None
        entries = [entry for key, entry in self._by_tag.items() if key not in self._own_rows]
        unnamed = "" if "subsystem" in self._reader.at else "Channels"
        names = [entry.values.get("subsystem", unnamed) for entry in entries]
        usual = usual_spellings(names)
        for entry, key in zip(entries, map(folded, names), strict=True):
            if key:
                current = found.setdefault(key, Subsystem(usual[key]))
            elif current is None:
                raise self._reader.error(entry.row, "subsystem", "the cell is empty.")
            else:
                current.is_filled_down = True
            current.entries.append(entry)
        return list(found.values())

    def _voter(self, subsystem: Subsystem) -> Voter:
        entries, name = subsystem.entries, quote(subsystem.name)
        voting = [entry for entry in entries if "vote" in entry.values]
        if not voting and len(entries) > 1:
            cause = (
                f"{name} has {len(entries)} rows and no vote. Write one, as in 1oo{len(entries)}."
            )
            raise self._reader.error(entries[0].row, "vote", cause)
        first = (voting or entries)[0]
        vote = first.values.get("vote", Vote(1, 1, False))
        for entry in voting:
            if entry.values["vote"] != vote:
                cause = f"{name} votes {entry.values['vote']} here, but {vote} in row"
                raise self._reader.error(entry.row, "vote", f"{cause} {first.row.number}.")
        if vote.n != len(entries):
            rows = ", ".join(str(entry.row.number) for entry in entries[:8])
            raise self._reader.error(
                first.row,
                "vote",
                f"{name} votes {vote}, but has {count(len(entries), 'row')}"
                f" ({rows}{', …' if len(entries) > 8 else ''}). Each channel needs its own row,"
                " with its subsystem spelt the same.",
            )
        return Voter(
            id=self._free(subsystem.name, "vote"),
            m=vote.m,
            inputs=tuple(entry.channel.id for entry in entries),
            variant="1oo2D" if vote.diagnostics else None,
        )

    def _resource(self, shared: Shared) -> Resource:
        key = folded(shared.name)
        row = self._by_tag.get(key)
        resource = with_typical_beta(Resource(id=shared.name, kind=shared.kind))
        if row is not None and key in self._own_rows:
            own = row.channel
            shared.name = own.id
            shared.users.pop(own.id, None)
            resource = replace(
                resource,
                failure=own.failure,
                source=own.source,
                note=own.note,
                assumed=(*own.assumed, "beta"),
            )
            if "beta" in row.values:
                coupling = Coupling(beta=row.values["beta"], beta_d=row.values.get("beta_d"))
                resource = replace(resource, coupling=coupling, assumed=own.assumed)
        else:
            shared.name = self._free(shared.name, KIND_LABELS[shared.kind])
            if row is not None:
                tag = row.channel.id
                shared.users.pop(tag, None)
                resource = replace(resource, needs=(tag,))
                shared.doubts.append(
                    f"{quote(tag)} is both a channel and a resource."
                    " All that name it are taken to fail when that channel does."
                )
        for user in shared.users:
            self._needs[user].append(shared.name)
        self.problems += shared.problems()
        return replace(resource, id=shared.name)

    def _common_cause(self, subsystem: Subsystem) -> list[Resource]:
        """A β in the list is that of the subsystem's own channels, beside all that they share."""
        given = {
            role: {entry.values[role] for entry in subsystem.entries if role in entry.values}
            for role in ("beta", "beta_d")
        }
        if len(subsystem.entries) < 2 or not any(given.values()):
            return []
        name = self._free(f"{subsystem.name} common cause", "β")
        for entry in subsystem.entries:
            self._needs[entry.channel.id].append(name)
        beta, beta_d = (max(values, default=None) for values in given.values())
        if any(len(values) > 1 for values in given.values()):
            message = f"The rows of {quote(subsystem.name)} differ in β; the largest is taken."
            self.problems.append(Problem("warning", "unequal-beta", message, (name,)))
        if beta is not None and beta < 0.005:
            message = f"β of {quote(subsystem.name)} is only {beta * 100:g} %. Is the unit right?"
            self.problems.append(Problem("warning", "tiny-beta", message, (name,)))
        return [Resource(id=name, kind="design", coupling=Coupling(beta=beta, beta_d=beta_d))]
