"""Small Open-PSA models as text, and SCRAM's answer for a model."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import ccfdesk
from ccfdesk.formats.openpsa.reader import read_openpsa

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="scram is not installed")
SIX_DIGITS = 6e-6
T = "<system-mission-time/>"


def tag(element, *children, **attributes):
    """A number among the children becomes a float."""
    inner = "".join(c if isinstance(c, str) else f'<float value="{c}"/>' for c in children)
    pairs = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{element}{pairs}>{inner}</{element}>"


def events(*names):
    return "".join(tag("event", name=name) for name in names)


def define(kind, name, *children, **attributes):
    return tag(f"define-{kind}", *children, name=name, **attributes)


def model(formula, *more, outside="", **probabilities):
    basic = [define("basic-event", name, value) for name, value in probabilities.items()]
    tree = define("fault-tree", "T", define("gate", "top", formula), *basic, *more)
    return f'<?xml version="1.0"?>\n<opsa-mef>\n{tree}\n{outside}</opsa-mef>\n'


def group(kind, members, distribution, factors):
    """`factors` are by level."""
    return define(
        "CCF-group",
        "G",
        tag("members", *(tag("basic-event", name=name) for name in members)),
        tag("distribution", distribution),
        tag("factors", *(tag("factor", value, level=k) for k, value in factors.items())),
        model=kind,
    )


def saved(folder, text, name="model.xml"):
    (path := folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def q_end(*paths, top=None):
    return ccfdesk.analyse(read_openpsa(paths, top)[0]).q_end


def scram(*paths):
    words = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", *paths]
    run = subprocess.run(words, capture_output=True, timeout=60)
    assert not run.returncode, run.stderr
    (result,) = ElementTree.fromstring(run.stdout).iter("sum-of-products")
    return float(result.get("probability"))
