"""Freezes the program, tests the frozen copy, and packs it for this system into `dist`.

Run it as `python installer/start.py build`, which installs what it needs.
"""

import io
import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from PIL import Image

from ccfdesk import __version__
from ccfdesk.desk.display import LIBRARIES
from ccfdesk.notices import FILE_NAME, third_party_notices
from ccfdesk.report.typesetting import svg_to_png

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build" / "installer", ROOT / "dist"
FROZEN = WORK / "frozen" / "ccfdesk"
ICON = ROOT / "resources" / "ccfdesk.svg"
_STRIPPED = ("libpython*", "python3*/**/*.so", "typst/*.so", "kiwisolver/*.so", "fontTools/**/*.so")
NAME = f"ccfdesk-{__version__}"


def run(*command: str | Path) -> None:
    if subprocess.call(command):
        sys.exit(f"The build stopped: {Path(command[0]).name} failed, for the reason above.")


def freeze() -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    DIST.mkdir(exist_ok=True)
    (WORK / FILE_NAME).write_text(third_party_notices(*gnu_licences()), encoding="utf-8")
    icon = Image.open(io.BytesIO(svg_to_png(ICON.read_text(encoding="utf-8"), scale=16)))
    for suffix in ("ico", "icns"):
        icon.save(WORK / f"ccfdesk.{suffix}")
    os.environ.update(CCFDESK_MADE=str(WORK), CCFDESK_VERSION=__version__)
    places = ("--distpath", FROZEN.parent, "--workpath", WORK / "pyinstaller")
    run(sys.executable, "-m", "PyInstaller", "--log-level", "WARN", *places, HERE / "ccfdesk.spec")
    if sys.platform == "linux":  # not all: strip damages the libraries that numpy bundles
        run(
            "strip",
            "--strip-unneeded",
            *(f for p in _STRIPPED for f in FROZEN.glob(f"_internal/{p}")),
        )
    copy_licences(FROZEN)
    run(FROZEN / "ccfdesk", "self-test")


def gnu_licences() -> list[Path]:
    """Qt's licence must go with it, but its wheel lacks the text. Debian has it."""
    for folder in (ROOT / "build" / "licences", Path("/usr/share/common-licenses")):
        texts = [folder / "LGPL-3", folder / "GPL-3"]
        if all(text.exists() for text in texts):
            return texts
    print(
        "Before you hand this build on, put the texts LGPL-3 and GPL-3 in build/licences"
        " and build again."
    )
    return []


def copy_licences(folder: Path) -> None:
    shutil.copy(WORK / FILE_NAME, folder)
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")


def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def pack_for_linux() -> None:
    with tarfile.open(DIST / f"{NAME}-linux-{platform.machine()}.tar.gz", "w:gz") as archive:
        archive.add(FROZEN, NAME, filter=without_owner)
    if not shutil.which("dpkg-deb"):
        print("There is no dpkg-deb here, so only the archive was made.")
        return
    tree = WORK / "deb"
    shutil.copytree(FROZEN, tree / "opt/ccfdesk", symlinks=True)
    for source, place in {
        HERE / "linux/ccfdesk.desktop": "applications/ccfdesk.desktop",
        HERE / "linux/ccfdesk.xml": "mime/packages/ccfdesk.xml",
        ICON: "icons/hicolor/scalable/apps/ccfdesk.svg",
        ROOT / "LICENSE": "doc/ccfdesk/copyright",
    }.items():
        (tree / "usr/share" / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, tree / "usr/share" / place)
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/ccfdesk").symlink_to("/opt/ccfdesk/ccfdesk")
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = (
        (HERE / "linux/control")
        .read_text(encoding="utf-8")
        .format(
            version=__version__,
            architecture=architecture,
            glibc=platform.libc_ver()[1],
            libraries=", ".join(LIBRARIES.values()),
            size=sum(f.lstat().st_size for f in tree.rglob("*")) // 1024,
        )
    )
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN/control").write_text(control, encoding="utf-8")
    run(
        "dpkg-deb",
        "--root-owner-group",
        "--build",
        tree,
        DIST / f"ccfdesk_{__version__}_{architecture}.deb",
    )


def pack_for_windows() -> None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    if not (makensis := shutil.which("makensis") or shutil.which(usual)):
        sys.exit("NSIS is missing. Install it with: winget install NSIS.NSIS")
    settings = {"VERSION": __version__, "PROGRAM": FROZEN, "ICON": WORK / "ccfdesk.ico"}
    settings["OUTPUT"] = DIST / f"{NAME}-setup.exe"
    run(
        makensis,
        "-V2",
        *(f"-D{name}={value}" for name, value in settings.items()),
        HERE / "windows/ccfdesk.nsi",
    )


def pack_for_macos() -> None:
    folder = WORK / "image"
    shutil.copytree(FROZEN.with_suffix(".app"), folder / "ccfdesk.app", symlinks=True)
    run(folder / "ccfdesk.app/Contents/MacOS/ccfdesk", "self-test")
    copy_licences(folder)
    (folder / "Applications").symlink_to("/Applications")
    image = DIST / f"{NAME}-macos-{platform.machine()}.dmg"
    run(
        "hdiutil",
        "create",
        "-ov",
        "-format",
        "UDZO",
        "-volname",
        "ccfdesk",
        "-srcfolder",
        folder,
        image,
    )


if __name__ == "__main__":
    freeze()
    {"win32": pack_for_windows, "darwin": pack_for_macos}.get(sys.platform, pack_for_linux)()
    print("Made:", *sorted(path.name for path in DIST.glob(f"ccfdesk?{__version__}[-_]*")))
