"""Builds the binary decision diagram of a structure, once, and keeps it for later evaluations.

Bryant, "Graph-based algorithms for Boolean function manipulation", IEEE Trans. Computers 35, 1986.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import TypeVar

from ccfdesk.engine.builder import Builder
from ccfdesk.engine.diagram import Diagram
from ccfdesk.engine.logic import Logic
from ccfdesk.engine.modules import bundles_of, modules_of, whole
from ccfdesk.engine.node_store import NodeStore, Overflow
from ccfdesk.engine.ordering import ranked_orders, usual_order
from ccfdesk.engine.rewriting import factored, merged
from ccfdesk.engine.structure import Structure, TooLarge
from ccfdesk.progress import CHECK, Cancelled, checkpoint

NODE_CAP = 12_000_000
TIME_CAP = 120.0  # seconds; one operation can run long without making a node
_QUICK_CAP = 250_000
_STACK_BYTES = 128 * 2**20  # oxidd recurses once per variable
_POLL = 0.05
_KEPT = 8
Answer = TypeVar("Answer")

_built: dict[tuple[Structure, bool, int], Diagram | int] = {}
_lock = threading.Lock()


def diagram_of(structure: Structure, in_modules: bool = True) -> Diagram:
    """A refusal for too many nodes is kept too, so that an edit of a number need not wait."""
    key = structure, in_modules, NODE_CAP
    with _lock:
        outcome = _built.pop(key, None)
    if outcome is None:
        try:
            outcome = _on_deep_stack(partial(_build, structure, in_modules))
        except TooLarge as error:
            if error.gate is None:
                raise
            outcome = error.gate
    with _lock:
        _built[key] = outcome
        while len(_built) > _KEPT or (len(_built) > 1 and _nodes_kept() > NODE_CAP):
            del _built[next(iter(_built))]
    if isinstance(outcome, int):
        raise TooLarge(outcome)
    return outcome


@lru_cache(maxsize=2)
def bounds_of(structure: Structure, chances: tuple[float, ...]) -> tuple[Diagram, Diagram]:
    """Where `diagram_of` refuses: diagrams below and above it, closest at these probabilities."""
    from ccfdesk.engine.bounds import enclosing

    return _on_deep_stack(partial(enclosing, structure, chances))


def _nodes_kept() -> int:
    return sum(outcome.nodes for outcome in _built.values() if isinstance(outcome, Diagram))


@lru_cache(maxsize=256)
def can_be_true(structure: Structure) -> tuple[bool, ...]:
    """For each root. It is quick: where the answer would take a large diagram, it is yes."""

    def answer() -> tuple[bool, ...]:
        logic = merged(Logic.of(structure))
        module = whole(logic)
        bundles = bundles_of(structure.bundles, ())

        def orders() -> Iterator[list[int]]:
            yield usual_order(module, bundles)
            yield from ranked_orders(module, bundles)[:2]

        for order in orders():
            with suppress(Overflow):
                store = NodeStore(logic, _QUICK_CAP, _QUICK_CAP // 2)
                store.build(module, order, set(), _QUICK_CAP)
                return tuple(store.outputs[root].satisfiable() for root in logic.roots)
        raise TooLarge

    try:
        return _on_deep_stack(answer)
    except TooLarge:
        return (True,) * len(structure.roots)


def _on_deep_stack(work: Callable[[], Answer]) -> Answer:
    """The caller need not wait for a long operation to end in order to give up."""
    answers: list[Answer] = []
    errors: list[BaseException] = []
    is_wanted, check, spent = True, CHECK.get(), 0.0

    def go_on() -> None:
        if not is_wanted:
            raise Cancelled
        check()

    def run() -> None:
        CHECK.set(go_on)
        try:
            answers.append(work())
        except TooLarge as error:  # without its traceback, which would hold on to the nodes
            errors.append(TooLarge(error.gate))
        except MemoryError:
            errors.append(TooLarge())
        except BaseException as error:
            errors.append(error.with_traceback(None) if isinstance(error, Cancelled) else error)

    thread = threading.Thread(target=run, daemon=True)
    with _lock:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            thread.start()
        except RuntimeError:  # no memory for the stack
            raise TooLarge from None
        finally:
            threading.stack_size(usual)
    try:
        while thread.is_alive():
            checkpoint()
            if (spent := spent + _POLL) > TIME_CAP:  # a pause at the checkpoint does not count
                raise TooLarge
            thread.join(_POLL)
    finally:
        is_wanted = False
    if errors:
        raise errors.pop()
    return answers[0]


def _build(structure: Structure, in_modules: bool) -> Diagram:
    def attempt(logic: Logic, may_search: bool) -> Diagram:
        checkpoint()
        modules = modules_of(logic) if in_modules else [whole(logic)]
        if late := frozenset(variable + 1 for variable in structure.late):
            modules = [module._replace(late=late) for module in modules]
        is_whole = len(modules) == 1 and modules[0].roots == logic.roots
        builder = Builder(logic, modules, structure.bundles, NODE_CAP)
        rebuild = None if is_whole else partial(diagram_of, structure, in_modules=False)
        return Diagram(structure.variables, list(builder.parts(may_search)), logic.roots, rebuild)

    logic = Logic.of(structure)
    with suppress(Overflow):
        return attempt(merged(logic), may_search=False)
    return attempt(factored(logic), may_search=True)
