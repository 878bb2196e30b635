"""Whether a window can open. Asked before Qt loads, since Qt aborts with an unhelpful message.

The start script runs this file before anything is installed, so it uses the standard library only.
"""

import builtins
import ctypes
import os
import sys
from importlib import import_module

# The libraries that Qt needs on Linux, with the Debian package of each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def missing_packages() -> list[str]:
    missing = []
    for library, package in LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def how_to_install(packages: list[str]) -> str:
    return (
        "Some system packages are missing. On Debian or Ubuntu, install them with:\n"
        f"  sudo apt-get install {' '.join(packages)}"
    )


def why_no_window() -> str | None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform != "linux" or not (platform == "" or platform.startswith(("xcb", "wayland"))):
        return None
    if os.environ.get("WAYLAND_DISPLAY") and not platform.startswith("xcb"):
        needed = [package for package in missing_packages() if "xcb" not in package]
        return how_to_install(needed) if needed else None
    if not os.environ.get("DISPLAY"):
        return "There is no display, so the window cannot open."
    if missing := missing_packages():
        return how_to_install(missing)
    if not _x_server_answers():
        return f"The display {os.environ['DISPLAY']} does not answer, so the window cannot open."
    return None


def load_qt() -> None:
    """PySide reads the source of each module that is imported after it, for its `__feature__`s.

    We use none of those, and the search takes a sixth of the time of all later imports.
    """
    import_module("PySide6.QtCore")
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a server resets when its only client leaves, and would then refuse Qt.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
