"""A unit as a consultant would deliver it, of any number of functions."""

from tests.drawings import voter

SERVICES = ("overpressure", "high level", "low level", "overheating", "low flow")
MODELS = {
    "P-300": ("sensor", "B", 2, {"lambda_du": 3e-7, "lambda_dd": 2.4e-6, "lambda_su": 9e-7}),
    "PLC S-8": ("logic", "B", 3, {"lambda_du": 1.3e-8, "lambda_dd": 1.3e-6, "lambda_sd": 9e-7}),
    "Valve B-8": ("final element", "A", 3, {"lambda_du": 1.2e-6, "lambda_su": 2.2e-6}),
}


def device(name, model, *needs):
    role, device_type, capability, rates = MODELS[model]
    return {
        **{"id": name, "type": "channel", "role": role, "needs": needs, "device": model},
        **{"device_type": device_type, "systematic_capability": capability},
        "failure": rates | {"mttr": 8, "tests": [{"interval": 8760}]},
        "source": "Made up for this test",
    }


def shared(name, kind, beta):
    return {"id": name, "type": "resource", "kind": kind, "coupling": {"beta": beta}}


def unit(size=9, scenarios=3):
    """Every third function has single devices; the others a 2oo3 and a 1oo2."""
    nodes, functions = [], []
    for at in range(size):
        tag, is_single, solver = 101 + at, at % 3 == 2, f"PLC-{at // 10 + 1}"
        nodes += [] if at % 10 else [device(solver, "PLC S-8")]
        causes = {f"Impulse line {tag}": ("duct", 0.02), f"Calibration {tag}": ("operator", 0.03)}
        sensors = [f"PT-{tag}{leg}" for leg in ("" if is_single else "ABC") or [""]]
        valves = [f"XV-{tag}{leg}" for leg in ("" if is_single else "AB") or [""]]
        of_valves = {f"Overhaul {tag}": ("maintenance", 0.08)}
        if is_single:
            causes, of_valves = {}, {}
        nodes += [shared(name, *kind) for name, kind in (causes | of_valves).items()]
        nodes += [device(name, "P-300", *causes) for name in sensors]
        nodes += [device(name, "Valve B-8", *of_valves) for name in valves]
        signal, top = sensors[0], valves[0]
        if not is_single:
            signal, top = f"Sensors {tag}", f"Valves {tag}"
            nodes += [voter(signal, 2, *sensors), voter(top, 1, *valves)]
        signals = {solver: [signal], **{name: [solver] for name in valves}}
        target = {"sil": 2 if at % 9 != 2 else 1}
        name = f"SIF-{tag} {SERVICES[at % 5]}"
        functions.append({"id": name, "top": top, "signals": signals, "target": target})
    hazards = [
        {
            "id": f"Release {at + 1}",
            "tolerable": 1e-5 / 8760,
            "consequence": "Gas escapes from the vessel",
            "causes": [
                {
                    "name": "Outlet blocked",
                    "frequency": 0.1 / 8760,
                    "layers": [each["id"] for each in functions[2 * at : 2 * at + 2]],
                }
            ],
        }
        for at in range(scenarios)
    ]
    devices = [
        {"name": name, "device_type": kind, "systematic_capability": capability, **rates}
        for name, (_, kind, capability, rates) in MODELS.items()
    ]
    head = {"format": "ccfdesk", "version": 3, "title": "Gas separation unit", "devices": devices}
    return head | {"nodes": nodes, "functions": functions, "scenarios": hazards}


TITLE_BLOCK = {
    **{"number": "SV-100-01", "revision": "B", "date": "14 December 2026", "author": "Author"},
    "scope": "This report checks the functions against their targets.\nRelief is outside it.",
    "conclusions": "One function needs a second transmitter.",
    "history": [
        {"revision": "A", "date": "2 November 2026", "change": "First issue, for comment."},
        {"revision": "B", "date": "14 December 2026", "change": "Valve data brought up to date."},
    ],
}
