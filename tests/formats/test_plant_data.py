"""The public data against its own published percentiles and α factors; devices from tables."""

import csv

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.justification.draws import draws_of, samples_at
from ccfdesk.analysis.justification.estimation import estimate_from_events
from ccfdesk.analysis.review.survey import survey
from ccfdesk.bundled import RESOURCES
from ccfdesk.formats import native
from ccfdesk.formats.device_files import read_devices
from ccfdesk.formats.plant_data import plant_common_causes, plant_devices
from ccfdesk.model.editing import devices, edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.requirements import Device
from tests.drawings import channel, close, document, drawing


def rows(name):
    text = (RESOURCES / "library" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


def test_each_distribution_has_its_published_percentiles():
    pairs = list(zip(plant_devices(), rows("us-components.tsv"), strict=True))
    assert len(pairs) == 45
    for device, row in pairs:
        drawn = document(drawing(channel("A")))
        drawn = devices.assign(devices.add(drawn, device), ["A"], device.name)
        if draws := draws_of(survey(drawn)):
            samples = samples_at(draws, np.array([[0.05, 0.95]]))
            found = [sample.data["A"][draws[0].field] for sample in samples]
            assert found == close([float(row["p05"]), float(row["p95"])], 0.03), device.name
        else:
            assert device.lambda_su == float(row["mean"])
        rated = edits.set_fields(drawn, ["A"], device_type="A", device=None)
        assert all(part.sff is None for part in constraints(survey(rated)))
        assert native.from_text(native.to_text(drawn)) == drawn


def test_the_counts_give_the_published_alpha_factors():
    kinds = {kind.name: kind for kind in plant_common_causes()}
    for row in rows("us-common-cause.tsv"):
        size = int(row["size"])
        events = kinds[f"{row['component']}: {row['failure_mode']}"].for_group(size)
        found = estimate_from_events(events, size).to_dict()["posterior"]["alpha"]
        assert found == close([float(row[f"alpha_{k}"]) for k in range(1, size + 1)], 0.01)


def test_devices_from_a_table_come_in_once(tmp_path):
    (path := tmp_path / "devices.csv").write_text(
        "Device;λDU [FIT];λDD [FIT];Type A/B;SC;Source;Price\nPT 3;34,5;340;B;3;Sheet 7;900\n",
        "utf-8",
    )
    found, unread = read_devices(path)
    assert found == (Device("PT 3", "Sheet 7", 0, 3.45e-8, 3.4e-7, 0, 0, "B", 3),)
    there = Document(devices=(replace(found[0], source="Sheet 7, page 2"),))
    assert devices.imported(there, found)[0] == there and unread == ["Price"]
