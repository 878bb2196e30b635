"""Builds the binary decision diagram of a structure, once, and keeps it for later evaluations."""

import tempfile
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from ccfdesk.engine.diagram import FALSE, TRUE, Diagram
from ccfdesk.engine.ordering import candidate_orders
from ccfdesk.engine.structure import Checkpoint, Structure, TooLarge, keep_going

NODE_CAP = 4_000_000
_FIRST_CAP = 250_000  # a bad order fails fast under it, and a small manager starts fast
_NODES_PER_VARIABLE = 300  # what a good order may need, so that a long diagram gets more room
_STACK_BYTES = 128 * 2**20  # oxidd recurses once per variable
_KEPT = 8
Answer = TypeVar("Answer")

_built: dict[Structure, Diagram] = {}
_lock = threading.Lock()


def diagram_of(structure: Structure, checkpoint: Checkpoint = keep_going) -> Diagram:
    with _lock:
        diagram = _built.pop(structure, None)
    if diagram is None:
        diagram = _on_deep_stack(lambda: _build_in_any_order(structure, checkpoint))
    with _lock:
        _built[structure] = diagram
        if len(_built) > _KEPT:
            del _built[next(iter(_built))]
    return diagram


@lru_cache(maxsize=256)
def can_be_true(structure: Structure) -> tuple[bool, ...]:
    """For each root. It is quick: where the answer would take a large diagram, it is yes."""

    def answer() -> tuple[bool, ...]:
        for order in candidate_orders(structure):
            with suppress(DDMemoryError):
                _, roots = _functions(structure, order, _FIRST_CAP, keep_going)
                return tuple(root.satisfiable() for root in roots)
        return (True,) * len(structure.roots)

    return _on_deep_stack(answer)


def _on_deep_stack(work: Callable[[], Answer]) -> Answer:
    outcome: Future[Answer] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    with _lock:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            threading.Thread(target=run, daemon=True).start()
        finally:
            threading.stack_size(usual)
    return outcome.result()


def _build_in_any_order(structure: Structure, checkpoint: Checkpoint) -> Diagram:
    first_cap = max(_FIRST_CAP, _NODES_PER_VARIABLE * structure.variables)
    for cap in sorted({min(first_cap, NODE_CAP), NODE_CAP}):
        for order in candidate_orders(structure):
            try:
                return _build(structure, order, cap, checkpoint)
            except DDMemoryError:
                continue
    raise TooLarge


def _build(structure: Structure, order: list[int], cap: int, checkpoint: Checkpoint) -> Diagram:
    return _export(*_functions(structure, order, cap, checkpoint), order)


def _functions(
    structure: Structure, order: list[int], cap: int, checkpoint: Checkpoint
) -> tuple[BDDManager, list[BDDFunction]]:
    manager = BDDManager(cap, max(cap // 4, 1024), 1)
    manager.add_vars(len(order))
    functions = {variable: manager.var(level) for level, variable in enumerate(order)}
    deepest = {variable: level for level, variable in enumerate(order)}
    users_left = Counter(child for gate in structure.gates for child in gate.children)
    users_left.update(structure.roots)
    for signal, (needed, children, negated) in enumerate(structure.gates, structure.variables):
        deepest[signal] = max((deepest[child] for child in children), default=0)
        operands = [functions[child] for child in sorted(children, key=deepest.__getitem__)]
        functions[signal] = _at_least(manager, needed, operands, checkpoint)
        if negated:
            functions[signal] = ~functions[signal]
        for child in children:
            users_left[child] -= 1
            if not users_left[child]:
                del functions[child]  # lets the manager reclaim its nodes
    return manager, [functions[root] for root in structure.roots]


def _at_least(
    manager: BDDManager, needed: int, operands: list[BDDFunction], checkpoint: Checkpoint
) -> BDDFunction:
    """Folds from the deepest operand up, so that each step only adds nodes on top."""
    reached = [manager.true()] + [manager.false()] * needed  # [k]: k or more of those folded
    for folded, operand in enumerate(reversed(operands), 1):
        checkpoint()
        still_useful = max(1, needed - (len(operands) - folded))
        for k in range(min(needed, folded), still_useful - 1, -1):
            reached[k] = operand.ite(reached[k - 1], reached[k])
    return reached[needed]


def _export(manager: BDDManager, roots: list[BDDFunction], order: list[int]) -> Diagram:
    """A DDDMP file is oxidd's only bulk access to nodes. Its rows are: id, level, then, else."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram.dddmp")
        manager.export_dddmp(path, roots, ascii=True)
        head, _, body = path.read_text().partition(".nodes")
    header = {line.split()[0]: line.split()[1:] for line in head.splitlines()}
    body = body.partition(".end")[0].replace("F", str(FALSE)).replace("T", str(TRUE))
    rows = np.fromstring(body, dtype=np.int64, sep=" ").reshape(-1, 4)
    return Diagram(
        level=rows[:, 1],
        high=rows[:, 2] - 1,
        low=rows[:, 3] - 1,
        variables=[order[int(level)] for level in header.get(".ids", [])],
        roots=np.array(header[".rootids"], dtype=np.int64) - 1,
    )
