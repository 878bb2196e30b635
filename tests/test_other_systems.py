"""What Windows, macOS and network shares do differently, simulated."""

import ctypes
import errno
import io
import os
import runpy
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import msgspec
import pytest
from pypdf import PdfReader

from ccfdesk.cli import main
from ccfdesk.formats import storage
from ccfdesk.formats.schema_errors import explain
from ccfdesk.model.basics.errors import InputError
from ccfdesk.notices import third_party_notices
from tests.drawings import case

ROOT = Path(__file__).parents[1]
TRIP = str(case("core/trip-system"))


def command(*words, **environment):
    words = [sys.executable, "-m", "ccfdesk", *map(str, words)]
    return subprocess.run(words, capture_output=True, env=os.environ | environment, cwd=ROOT)


def test_redirected_output_is_utf_8_whatever_the_code_page():
    text = command("analyse", TRIP, "--verdict", PYTHONIOENCODING="cp1252").stdout.decode()
    assert "β" in text and "10⁻⁴" in text and "\\u" not in text


def failing_output(monkeypatch, code):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(sys, "stdout", Failing())


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_leaves_the_status_true(code, monkeypatch):
    failing_output(monkeypatch, code)
    assert main(["analyse", TRIP]) == 0
    assert main(["analyse", TRIP, "--check"]) == 1


@pytest.mark.parametrize("words", [["analyse", TRIP], ["sweep", TRIP], ["--help"]])
def test_a_full_disk_under_the_output(words, capsys, monkeypatch):
    failing_output(monkeypatch, errno.ENOSPC)
    assert main(words) == 2
    assert capsys.readouterr().err == "ccfdesk: The output cannot be written: the disk is full.\n"


def test_a_windowed_program_has_no_streams(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["analyse", TRIP]) == 0


def test_a_wildcard_that_the_shell_left_alone(tmp_path, capsys):
    assert main(["analyse", str(tmp_path / "*.ccfdesk")]) == 2
    assert "name each file" in capsys.readouterr().err


def test_a_lost_share_is_a_refusal(tmp_path, monkeypatch, capsys):
    def lost(path, **_):
        raise OSError(errno.EINVAL, "The specified network name is no longer available", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "realpath", lost)
        with pytest.raises(InputError, match="Cannot be written: The specified network"):
            storage.write_atomically(tmp_path / "a.ccfdesk", b"")
        assert main(["convert", TRIP, str(tmp_path / "a.xml")]) == 2
    assert "network name" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="uses extended attributes")
def test_saving_keeps_the_group_the_mode_and_the_access_list(tmp_path):
    (path := tmp_path / "a").write_text("old")
    group = 54321 if os.geteuid() == 0 else max([os.getegid(), *os.getgroups()])
    os.chown(path, -1, group)
    path.chmod(0o660)
    os.utime(path, (0, 0))
    with suppress(OSError):  # where the file system has none, the rest still holds
        os.setxattr(path, "user.rights", b"team")
    attributes = os.listxattr(path)
    storage.write_atomically(path, b"new")
    found = path.stat()
    assert (found.st_gid, found.st_mode & 0o777, os.listxattr(path)) == (group, 0o660, attributes)
    assert found.st_mtime > 0 and path.read_text() == "new"


@pytest.mark.parametrize("outcome", ["done", "refused", "half done"])
def test_windows_replaces_a_file_with_its_rights(outcome, tmp_path, monkeypatch):
    calls = []

    def replace_file(old, new, backup, *_):
        calls.append(Path(old).name)
        if outcome != "refused":
            os.replace(old, backup)
        if outcome == "done":
            os.replace(new, old)
        return outcome == "done"

    windows = SimpleNamespace(kernel32=SimpleNamespace(ReplaceFileW=replace_file))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    for content in (b"first", b"second"):
        storage.write_atomically(tmp_path / "a", content)
    assert calls == ["a"] and [p.read_bytes() for p in tmp_path.iterdir()] == [b"second"]


def test_a_schema_error_in_other_words_is_passed_on():
    error = msgspec.ValidationError("Bad value - at `$.nodes.first`")
    assert explain(error, {"nodes": []}) == "The document: Bad value - at `$.nodes.first`."


def test_a_users_matplotlib_settings_change_no_plot(tmp_path):
    (settings := tmp_path / "matplotlibrc").write_text("axes.linewidth: 9\nxtick.labelsize: 30\n")
    reports = []
    for more in ({}, {"MATPLOTLIBRC": str(settings), "MPLBACKEND": "absent"}):
        assert command("report", TRIP, "-o", tmp_path / "r.pdf", **more).returncode == 0
        pages = PdfReader(tmp_path / "r.pdf").pages
        reports.append([page.get_contents().get_data() for page in pages])
    assert reports[0] == reports[1]


def test_the_frozen_program_keeps_its_font_list_to_itself(monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", "a new folder")
    monkeypatch.setattr("ccfdesk.__main__.main", lambda: os.environ["MPLCONFIGDIR"])
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(ROOT / "installer" / "launch.py"))
    assert Path(stop.value.code).parent.name == "ccfdesk"


@pytest.mark.parametrize(
    ("system", "release", "build", "words"),
    [
        ("darwin", "13.6", "macosx-13.0-arm64", "macOS 14 or later"),
        ("darwin", "14.0", "macosx-14.0-arm64", ""),
        ("win32", "", "win-arm64", "x64 Python"),
        ("win32", "", "win-amd64", ""),
    ],
)
def test_the_start_script_names_a_system_without_wheels(system, release, build, words, monkeypatch):
    why_no_wheels = runpy.run_path(str(ROOT / "installer" / "start.py"))["why_no_wheels"]
    with monkeypatch.context() as patch:
        patch.setattr("platform.mac_ver", lambda: (release,))
        patch.setattr("sysconfig.get_platform", lambda: build)
        patch.setattr(sys, "platform", system)
        said = why_no_wheels()
    assert words in said and bool(said) == bool(words)


@pytest.mark.parametrize(
    "holder", ["The Qt Company Ltd.", "ICU License", "Libertinus", "Tsolomitis", "Bitstream"]
)
def test_the_notices_name_what_the_wheels_leave_out(holder):
    assert holder in third_party_notices()
