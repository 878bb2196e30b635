# PyInstaller's recipe for the frozen program. `build.py` runs it.
import os
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

ROOT = Path(SPECPATH).parent
MADE = Path(os.environ["CCFDESK_MADE"])  # the icons and the notices
# All of them, since PyInstaller cannot follow those that are loaded by name, such as the pages.
OWN_MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("ccfdesk/**/*.py"))
]
UNUSED_MODULES = """
    _hashlib _ssl ssl bz2 _bz2 lzma _lzma curses _curses readline sqlite3 tkinter pydoc_data
    setuptools pkg_resources numpy.f2py numpy.testing matplotlib.pyplot
    PIL._avif PIL._webp PIL._imagingft PIL._imagingcms PIL._imagingtk PIL.ImageQt
    PySide6.QtNetwork PySide6.QtOpenGL PySide6.QtDBus PySide6.QtTest
""".split()
UNUSED_FILES = re.compile(
    r"translations/|Qt6?(Qml|Quick|Pdf|VirtualKeyboard|Network|EglFS|EglFs)|opengl32sw"
    r"|plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations)/"
    r"|plugins/wayland-graphics-integration|plugins/.*(gtk3|virtualkeyboard)"
    r"|plugins/platforms/.*q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|direct2d)"
    r"|plugins/imageformats/.*q(gif|icns|pdf|tga|tiff|wbmp|webp)"
    r"|mpl-data/(sample_data|images|plot_directive|fonts/(afm|pdfcorefonts))/"
    r"|mpl-data/fonts/ttf/(cm|STIX|DejaVuSerif|DejaVuSansMono|DejaVuSansDisplay)"
)


def is_used(entry):
    """Linux's own libraries are left to the system, but for those whose names differ by release."""
    name, source = entry[0].replace(os.sep, "/"), entry[1]
    is_systems = source.startswith(("/lib", "/usr/lib")) and "python" not in source
    is_needed = not is_systems or name.startswith(("libffi", "libexpat"))
    return is_needed and not UNUSED_FILES.search(name) and not UNUSED_FILES.search(source)


found = Analysis(
    [str(ROOT / "installer" / "launch.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "ccfdesk/resources"),
        (str(ROOT / "docs"), "ccfdesk/docs"),
        (str(MADE / "THIRD-PARTY.txt"), "ccfdesk/resources"),
    ],
    hiddenimports=[*OWN_MODULES, *collect_submodules("oxidd")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    excludes=UNUSED_MODULES,
)
archive = PYZ(found.pure)
icon = {"win32": MADE / "ccfdesk.ico", "darwin": MADE / "ccfdesk.icns"}.get(sys.platform)
consoles = {"ccfdesk": True}
if sys.platform == "win32":
    consoles["ccfdesk-window"] = False
programs = [
    EXE(
        archive,
        found.scripts,
        exclude_binaries=True,
        name=name,
        console=has_console and sys.platform != "darwin",
        icon=icon and str(icon),
    )
    for name, has_console in consoles.items()
]
files = [entry for entry in found.binaries + found.datas if is_used(entry)]
folder = COLLECT(*programs, files, name="ccfdesk")

if sys.platform == "darwin":
    drawing = {
        "CFBundleTypeName": "ccfdesk drawing",
        "CFBundleTypeExtensions": ["ccfdesk"],
        "CFBundleTypeRole": "Editor",
    }
    BUNDLE(
        folder,
        name="ccfdesk.app",
        icon=str(icon),
        bundle_identifier="org.ccfdesk.ccfdesk",
        version=os.environ["CCFDESK_VERSION"],
        info_plist={"CFBundleDocumentTypes": [drawing], "NSHighResolutionCapable": True},
    )
