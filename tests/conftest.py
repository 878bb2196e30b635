import os
from collections import Counter, defaultdict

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
QUICK_TESTS_PER_FILE = 2


def pytest_addoption(parser):
    about = "run one case of the first tests of each file, and all that failed last time"
    parser.addoption("--quick", action="store_true", help=about)


def pytest_configure(config):
    config.addinivalue_line("markers", "soak: repeats its steps for long, so --quick leaves it out")


def pytest_collection_modifyitems(config, items):
    """A file has one subject, so a sample of every file touches every layer, and any new one."""
    if not config.getoption("quick"):
        return
    failed = config.cache.get("cache/lastfailed", {})
    sampled, kept, left_out = defaultdict(set), [], []
    for item in items:
        names = sampled[item.path]
        is_wanted = len(names) < QUICK_TESTS_PER_FILE and item.originalname not in names
        is_sample = is_wanted and not item.get_closest_marker("soak")
        if is_sample:
            names.add(item.originalname)
        (kept if is_sample or item.nodeid in failed else left_out).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@pytest.fixture(autouse=True)
def own_profile(tmp_path, monkeypatch):
    """No test reads or writes the settings and autosaves of whoever runs it."""
    monkeypatch.setenv("CCFDESK_HOME", str(tmp_path / "profile"))


def pytest_terminal_summary(terminalreporter):
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    for reason, tests in reasons.items():
        terminalreporter.write_line(f"{tests} tests did not run. {reason}", yellow=True)
