"""The settings of β at which the events are evaluated."""

from typing import NamedTuple

from ccfdesk.engine.diagram import Floats


class Betas(NamedTuple):
    """One row a group, one column a setting."""

    hidden: Floats
    detected: Floats
