"""Q(t) of a drawing, exactly, at any times and for any β of its groups."""

from collections.abc import Collection

import numpy as np

from ccfdesk.analysis.events import expand
from ccfdesk.analysis.scaling import Betas
from ccfdesk.analysis.schedule import cut_mission, hidden_age
from ccfdesk.analysis.survey import Survey
from ccfdesk.engine import bdd
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import Checkpoint, TooLarge
from ccfdesk.model.errors import InputError

_VALUES_AT_ONCE = 1_000_000  # in one array; bounds the memory, whatever the drawing


class Unavailability:
    def __init__(self, survey: Survey, failed: Collection[str], checkpoint: Checkpoint) -> None:
        structure, events, self.voters = expand(survey, failed)
        self._checkpoint = checkpoint
        try:
            self._diagram = bdd.diagram_of(structure, checkpoint)
        except TooLarge:
            raise InputError(
                f"The exact solution passes the limit of {bdd.NODE_CAP:,} decision diagram nodes."
                " Analyse parts separately, or use the β-factor model for large groups."
            ) from None
        except OSError as error:
            raise InputError(
                f"The solver cannot write a temporary file: {error.strerror}."
            ) from None

        # Like members give equal events, whose probability is computed once.
        row = {event: index for index, event in enumerate(dict.fromkeys(events))}
        self._row_of = [row[event] for event in events]
        distinct = list(row)
        self._data = np.array([event[:4] for event in distinct]).reshape(-1, 4).T
        self._is_common = np.array([event.is_common for event in distinct], bool)
        memberships = [(row[event], group) for event in distinct for group in event.groups]
        self._memberships = np.array(memberships, int).reshape(-1, 2).T
        self._schedules = list(dict.fromkeys(e.schedule for e in distinct if e.lambda_du))
        number = {schedule: index for index, schedule in enumerate(self._schedules)}
        self._schedule_of = np.array([number.get(e.schedule, 0) for e in distinct], int)

        self.mission = survey.document.mission_time
        mttrs = [event.mttr for event in distinct if event.lambda_dd]
        self.pieces = cut_mission(self.mission, self._schedules, mttrs, checkpoint)
        self.columns_at_once = max(1, _VALUES_AT_ONCE // max(self._diagram.rows, len(distinct)))

    def sample(self, start: Floats, length: Floats, fractions: Floats, betas: Betas) -> Floats:
        """Q[root, β setting, piece, fraction of the piece]. The ends are limits from inside."""
        ages = np.zeros((max(1, len(self._schedules)), len(start)))
        for index, schedule in enumerate(self._schedules):
            ages[index] = hidden_age(schedule, start, length)
        elapsed = (length[:, None] * fractions).ravel()
        piece = np.repeat(np.arange(len(start)), len(fractions))
        hidden, detected = self._shares(betas.hidden), self._shares(betas.detected)
        step = max(1, self.columns_at_once // hidden.shape[1])
        parts = []
        for first in range(0, len(piece), step):
            at, since = piece[first : first + step], elapsed[first : first + step]
            age = (ages[:, at] + since)[self._schedule_of]
            parts.append(self._evaluate(start[at] + since, age, hidden, detected))
        values = np.concatenate(parts, axis=2)
        return values.reshape(*values.shape[:2], len(start), len(fractions))

    def _shares(self, betas: Floats) -> Floats:
        rows, groups = self._memberships
        total = np.zeros((len(self._is_common), betas.shape[1]))
        np.add.at(total, rows, betas[groups])
        return np.where(self._is_common[:, None], total, np.maximum(1 - total, 0.0))

    def _evaluate(self, time: Floats, age: Floats, hidden: Floats, detected: Floats) -> Floats:
        """Arrays are [event, β setting, time] here."""
        q, lambda_du, lambda_dd, mttr = (column[:, None] for column in self._data)
        on_demand = np.minimum(q * hidden, 1.0)[:, :, None]
        exposure = (-lambda_du * hidden)[:, :, None] * age[:, None, :]
        down_ratio = (lambda_dd * detected * mttr)[:, :, None]
        settling = -(1 + down_ratio) / np.where(mttr > 0, mttr, 1.0)[:, :, None]
        in_repair = np.expm1(settling * time) * (-down_ratio / (1 + down_ratio))
        unfailed = np.exp(exposure)
        present = on_demand + (1 - on_demand) * (unfailed * in_repair - np.expm1(exposure))
        absent = (1 - on_demand) * unfailed * (1 - in_repair)
        flat = (len(present), hidden.shape[1] * len(time))
        values = self._diagram.evaluate(
            present.reshape(flat), absent.reshape(flat), self._row_of, self._checkpoint
        )
        return values.reshape(-1, hidden.shape[1], len(time))
