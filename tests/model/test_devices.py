import pytest

from ccfdesk.analysis.review.survey import survey
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import devices, edits
from ccfdesk.model.records.requirements import Device
from tests.drawings import YEARLY, channel, document, drawing, moon


@pytest.fixture
def named():
    drawn = devices.name_data(document(moon(2, 3, {"beta": 0.1}, YEARLY)), "C0", " PT ")
    return devices.assign(drawn, ["C1"], "PT")


def test_a_change_reaches_all_its_channels_and_no_other(named):
    after = devices.update(named, "PT", name="PT-2", lambda_dd=3e-6, device_type="B", source="Book")
    assert devices.users(after, "PT-2") == ["C0", "C1"] and after.by_id["C2"] == named.by_id["C2"]
    node = after.by_id["C1"]
    assert (node.data.lambda_dd, node.device_type, node.source) == (3e-6, "B", "Book")
    assert (node.data.tests, node.assumed) == (named.by_id["C1"].data.tests, ("mttr",))
    assert native.from_text(native.to_text(after)) == after


def test_a_link_that_no_longer_holds_is_dropped(named):
    assert devices.reconciled(named) is named
    edited = edits.change(named, ["C1"], lambda node: edits.with_failure(node, lambda_du=2e-6))
    assert devices.users(devices.reconciled(edited), "PT") == ["C0"]
    deleted = devices.delete(named, "PT")
    assert (deleted.by_id["C0"].device, deleted.by_id["C0"].data.lambda_du) == (None, 1e-6)


def test_illustrative_data_stays_assumed_until_it_is_vouched_for(named):
    after = devices.assign(named, ["C2"], "Generic relay")
    assert [(a.node, a.field) for a in survey(after).assumed] == [("C2", "lambda_du")]
    copied = devices.assign(devices.name_data(after, "C2", "Mine"), ["C1"], "Mine")
    assert {a.node for a in survey(copied).assumed} == {"C1", "C2"}
    assert survey(devices.update(copied, "Mine", source="Reworded")).assumed
    assert not survey(devices.update(copied, "Mine", caveats=())).assumed


def test_an_import_changes_no_figure(named):
    others = [named.devices[0], Device("PT", lambda_du=1e-9), Device("XV")]
    after, names = devices.imported(named, others)
    assert names == {"PT": "PT (2)", "XV": "XV"} and after.nodes == named.nodes
    assert devices.imported(after, others)[0] == after


def test_a_device_holds_no_law_of_time(named):
    edited = edits.change(named, ["C1"], lambda node: edits.with_failure(node, law="0.01"))
    assert devices.users(devices.reconciled(edited), "PT") == ["C0"]
    assert devices.assign(edited, ["C1"], "PT") == named
    with pytest.raises(InputError, match="law of time"):
        devices.name_data(edited, "C1", "New")


def test_refused_edits(named):
    two = devices.add(named, Device("XV"))
    for fields, why in (
        ({"name": "PT "}, "already"),
        ({"name": " "}, "empty"),
        ({"q": 2}, "0 and 1"),
    ):
        with pytest.raises(InputError, match=why):
            devices.update(two, "XV", **fields)
    with pytest.raises(InputError, match="no failure data"):
        devices.name_data(two, "R", "New")


@pytest.mark.parametrize(
    ("library", "why"),
    [
        ([{"name": "PTT", "q": 0.01}], 'no device "PT". Did you mean "PTT"'),
        ([{"name": "PT", "q": 0.02}], '"A": q differs from that of its device "PT"'),
        ([{"name": "PT", "q": 0.01, "device_type": "B"}], "device_type differs"),
        ([{"name": "PT", "q": 0.01}] * 2, "Two devices"),
        ([{"name": "PT", "lambda_su": -1}], 'lambda_su of the device "PT"'),
        ([{"name": "PT", "systematic_capability": 5}], "systematic_capability"),
    ],
)
def test_refused_files(library, why):
    with pytest.raises(InputError, match=why):
        document(drawing(channel("A", device="PT"), devices=library))
