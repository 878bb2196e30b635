"""Moved."""

from ccfdesk.analysis.scenario import ScenarioAssessment

__all__ = ["ScenarioAssessment"]
