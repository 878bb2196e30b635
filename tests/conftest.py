import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_profile(tmp_path, monkeypatch):
    """No test reads or writes the settings and autosaves of whoever runs it."""
    monkeypatch.setenv("CCFDESK_HOME", str(tmp_path / "profile"))


def pytest_terminal_summary(terminalreporter):
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    for reason, tests in reasons.items():
        terminalreporter.write_line(f"{tests} tests did not run. {reason}", yellow=True)
