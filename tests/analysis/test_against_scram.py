"""Cut sets and importance beside those of SCRAM, a fault tree solver, where it is installed."""

import random
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import ccfdesk
from tests.drawings import channel, close, document, drawing, voter

pytestmark = pytest.mark.skipif(not shutil.which("scram"), reason="scram is not installed")


def random_tree(seed):
    rng = random.Random(seed)
    nodes = [channel(f"E{i}", q=10 ** rng.uniform(-3, -0.5)) for i in range(14)]
    unused = {node["id"] for node in nodes}
    for i in range(9):
        inputs = {node["id"] for node in rng.sample(nodes, 4)} | (unused if i == 8 else set())
        nodes.append(voter(f"G{i}", rng.randint(2, len(inputs)), *sorted(inputs)))
        unused = unused - inputs | {f"G{i}"}
    return drawing(*nodes)


def scram(raw, folder):
    parts = []
    for node in raw["nodes"]:
        name = node["id"]
        if node["type"] == "channel":
            value = f'<float value="{node["failure"]["q"]}"/>'
            parts.append(f'<define-basic-event name="{name}">{value}</define-basic-event>')
        else:
            least = len(node["inputs"]) - node["m"] + 1
            tag, more = ("or", "") if least == 1 else ("atleast", f' min="{least}"')
            inputs = "".join(f'<event name="{source}"/>' for source in node["inputs"])
            parts.append(f'<define-gate name="{name}"><{tag}{more}>{inputs}</{tag}></define-gate>')
    tree = f'<define-fault-tree name="T">{"".join(parts)}</define-fault-tree>'
    (folder / "tree.xml").write_text(f"<opsa-mef>{tree}</opsa-mef>")
    words = ["scram", "--bdd", "--probability", "true", "--importance", "true", "tree.xml"]
    return ElementTree.fromstring(subprocess.check_output(words, cwd=folder, timeout=30))


@pytest.mark.parametrize("seed", range(6))
def test_cut_sets_and_importance(seed, tmp_path):
    raw = random_tree(seed)
    report = scram(raw, tmp_path)
    result = ccfdesk.analyse(document(raw), cut_sets=10_000, importance=True)
    digits = 1e-5  # SCRAM prints six
    assert result.q_s == close(float(report.find(".//sum-of-products").get("probability")), digits)
    products = {
        frozenset(event.get("name") for event in product): float(product.get("probability"))
        for product in report.iter("product")
    }
    cuts = {frozenset(cut.names): cut.probability for cut in result.cut_sets.most_probable}
    assert cuts == close(products, digits)
    ours = {item.name: item for item in result.importance if item.kind == "event"}
    rows = report.findall(".//importance/basic-event")
    assert rows
    for row in rows:
        item = ours[row.get("name")]
        theirs = [float(row.get(measure)) for measure in ("MIF", "CIF", "RAW", "RRW")]
        assert [item.birnbaum, item.fussell_vesely, item.raw, item.rrw] == close(theirs, digits)
