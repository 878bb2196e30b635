"""Runs ccfdesk from a checkout, in an environment that it makes in `.venv`.

python installer/start.py                open the window on an example
python installer/start.py test           run the style checks, the type checks and the tests
python installer/start.py test --quick   the same, with a sample of each file's tests
python installer/start.py lowest         run the self-test at the lowest version of each library
python installer/start.py build          make this system's installer, in `dist`
python installer/start.py ARGUMENTS      run `ccfdesk ARGUMENTS`
"""

import hashlib
import os
import platform
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# The programs that each job needs on Linux, with their Debian packages.
TOOLS = {
    "test": {"Xvfb": "xvfb", "xdotool": "xdotool", "scram": "scram"},
    "build": {"objdump": "binutils"},
}


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - this script runs before pip can say so
        sys.exit("ccfdesk needs Python 3.11 or later.")
    if obstacle := why_no_wheels():
        sys.exit(obstacle)
    job = arguments[0] if arguments and arguments[0] in TOOLS else ""
    if sys.platform == "linux":
        install_system_packages(job)
    if arguments == ["lowest"]:
        return self_test_at_lowest_versions()
    install_project(f".[{job}]" if job else ".")
    if job == "build":
        return subprocess.call([PYTHON, ROOT / "installer" / "build.py"])
    if not job:
        return subprocess.call(
            [PYTHON, "-m", "ccfdesk", *(arguments or ["--example", "trip-system"])]
        )
    checks = (
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["pytest", "--numprocesses=2", *arguments[1:]],
    )
    failures = [subprocess.call([PYTHON, "-m", *check], cwd=ROOT) for check in checks]
    return int(any(failures))


def self_test_at_lowest_versions() -> int:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = [each.partition(",")[0].replace(">=", "==") for each in project["dependencies"]]
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder, PYTHON.relative_to(ENVIRONMENT))
        return (
            subprocess.call([sys.executable, "-m", "venv", folder])
            or subprocess.call([python, "-m", "pip", "install", "--quiet", *pins, ROOT])
            or subprocess.call([python, "-m", "ccfdesk", "self-test"], cwd=folder)
        )


def why_no_wheels() -> str:
    """pip would try to compile them, and fail with pages of output."""
    if sys.platform == "darwin" and (platform.mac_ver()[0] or "14").split(".")[0] in (
        "11",
        "12",
        "13",
    ):
        return "ccfdesk needs macOS 14 or later: the Qt that it uses is not built for older ones."
    if sysconfig.get_platform() == "win-arm64":
        return (
            "One of ccfdesk's libraries, typst, is not built for Windows on ARM. Install the x64"
            " Python from python.org, which Windows 11 can run too, and start this with that."
        )
    if sys.maxsize < 2**32:
        return "ccfdesk needs a 64-bit Python."
    return ""


def install_system_packages(job: str) -> None:
    display = runpy.run_path(str(ROOT / "ccfdesk" / "desk" / "display.py"))
    packages = display["missing_packages"]()
    packages += [name for tool, name in TOOLS.get(job, {}).items() if not shutil.which(tool)]
    if not Path("/usr/share/fonts").is_dir():
        packages.append("fonts-dejavu-core")
    if not packages:
        return
    if (prefix := administrator_prefix()) is not None and shutil.which("apt-get"):
        print("Installing system packages:", *packages, flush=True)
        apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.call([*apt, "update"])
        if not subprocess.call([*apt, "install", "-y", *packages], stdout=subprocess.DEVNULL):
            return
    print(display["how_to_install"](packages), file=sys.stderr)


def administrator_prefix() -> list[str] | None:
    """How to run a command as root without asking for a password, if that is allowed."""
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    if shutil.which("sudo") and not subprocess.call(
        ["sudo", "-n", "true"], stderr=subprocess.DEVNULL
    ):
        return ["sudo", "-n"]
    return None


def install_project(requirement: str) -> None:
    wanted = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{requirement}".encode()
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return
    print("Installing ccfdesk into .venv. This takes a minute or two, once.", flush=True)
    has_pip = PYTHON.exists() and any(PYTHON.parent.glob("pip*"))
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
        sys.exit(
            "Python could not make an environment. On Debian: sudo apt-get install python3-venv"
        )
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check", "install", "--quiet"]
    if subprocess.call([*pip, "--editable", requirement], cwd=ROOT):
        sys.exit("The installation failed, for the reason above. The first start needs a network.")
    stamp.touch()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
