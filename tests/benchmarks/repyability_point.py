"""One point of a plant of votes in series, by RePyability. Its own interpreter runs this file."""

import json
import sys
from pathlib import Path

from repyability import BetaFactor, CCFGroup, PerfectReliability, RepairableRBD
from surpyval import Exponential

raw = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
nodes = {node["id"]: node for node in raw["nodes"]}
edges, components, needed, groups, last = [], {}, {}, [], "start"
for vote in (nodes[name] for name in nodes[raw["top"]]["inputs"]):
    for name in vote["inputs"]:
        data = nodes[name]["failure"]
        components[name] = {
            "reliability": Exponential.from_params([data["lambda_dd"]]),
            "repairability": Exponential.from_params([1 / data["mttr"]]),
        }
        edges += [(last, name), (name, vote["id"])]
    beta = nodes[nodes[vote["inputs"][0]]["needs"][0]]["coupling"]["beta"]
    groups.append(CCFGroup(vote["inputs"], BetaFactor(beta, basis="rate")))
    last, components[vote["id"]], needed[vote["id"]] = vote["id"], PerfectReliability, vote["m"]
plant = RepairableRBD([*edges, (last, "end")], components, k=needed, ccf_groups=groups)
found = {"unavailability": plant.mean_unavailability(), "outages": plant.system_failure_frequency()}
print(json.dumps({key: float(value) for key, value in found.items()}))
