"""The rows that are measured beside SCRAM, a fault tree solver in C++."""

import csv
import re
from decimal import Decimal, localcontext
from math import comb

import ccfdesk
from ccfdesk.formats.openpsa.writer import openpsa_text
from tests.benchmarks.timing import agrees
from tests.drawings import EXPECTED, case, moon

SIX_DIGITS = 1e-5  # SCRAM prints no more
PATIENCE = 30  # seconds


def scram(bench, path, *options, limit=PATIENCE):
    """Its run, and its probability unless it gave none in time."""
    words = ("scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", *options, path)
    run = bench.whole(*words, limit=limit)
    found = re.search(r'<sum-of-products[^>]* probability="([^"]+)"', run.output)
    return run, float(found[1]) if found and not run.code else None


def scram_on_drawing(bench, path):
    document, model = ccfdesk.load(path), bench.folder / "model.xml"
    model.write_text(openpsa_text(document)[0], encoding="utf-8")
    return scram(bench, model, "--mission-time", str(document.mission_time))


def shown(run, value):
    return f"no answer in {PATIENCE} s" if value is None else f"{run.seconds:.3f} s"


def sweeps(bench):
    for plant, factor in (("plant-48", 20), ("plant-500", 100)):
        path, expected = case(f"large/{plant}"), EXPECTED[f"large/{plant}"]
        peer, q_end = scram_on_drawing(bench, path)
        ours, curve = bench.command("sweep", path, "--points", "101")
        drawn, direct = ccfdesk.analyse(path), ccfdesk.analyse(path, beta=curve["beta"][37])
        right = agrees(q_end, drawn.q_end, SIX_DIGITS) and all(
            agrees(getattr(drawn, key), expected[key])
            and agrees(curve[key][37], getattr(direct, key))
            for key in ("q_s", "pfd_avg")
        )
        gain = 101 * peer.seconds / ours.seconds
        bench.row(
            f"101-point sweep of {plant}",
            f"{ours.seconds:.3f} s, {ours.megabytes:.0f} MB: {gain:.0f} times",
            f"101 × {peer.seconds:.3f} s",
            f"{factor} times faster, under 1 GB",
            gain >= factor and ours.megabytes < 1000,
            right,
        )


def group(model, n):
    """A coupling, and each size of event as a share of a member's total."""
    if model == "mgl":
        letters = [Decimal(x) for x in ("1", "0.1", "0.5", *["0.7"] * (n - 3), "0")]
        reached, shares = Decimal(1), []
        for k in range(n):
            reached *= letters[k]
            shares.append(reached * (1 - letters[k + 1]))
        return {"beta": 0.1, "mgl": [0.5, 0.7]}, shares
    rest = [0.02 * 0.6**k for k in range(n - 1)]
    alphas = [1 - sum(rest), *rest]
    weights = [k * Decimal(alpha) for k, alpha in enumerate(alphas, 1)]
    return {"alpha": {str(n): alphas}}, [weight / sum(weights) for weight in weights]


def lost_vote(m, shares, q=Decimal("0.01")):
    """By inclusion and exclusion over the sets of members that no event hits."""
    n = len(shares)
    with localcontext(prec=200):
        logs = [(1 - q * share / comb(n - 1, k)).ln() for k, share in enumerate(shares)]
        spared = [
            sum(log * (comb(n, k) - comb(n - s, k)) for k, log in enumerate(logs, 1)).exp()
            for s in range(n + 1)
        ]
        sizes = range(m, n + 1)
        works = sum((-1) ** (s - m) * comb(s - 1, m - 1) * comb(n, s) * spared[s] for s in sizes)
        return float(1 - works)


def groups(bench):
    for model, title in (("mgl", "MGL"), ("alpha", "α")):
        for m, n in ((6, 10), (7, 12), (48, 64), (96, 128)):
            coupling, shares = group(model, n)
            path = bench.saved("group", moon(m, n, coupling, model=model))
            ours, found = bench.command("analyse", path)
            right, peer_text, target, met = agrees(found["q_s"], lost_vote(m, shares)), "", "", None
            if n == 10 or (n == 12 and model == "mgl"):
                peer, value = scram_on_drawing(bench, path)
                peer_text = shown(peer, value)
                right &= value is None or agrees(value, found["q_s"], SIX_DIGITS)
            if n == 10:
                for_ten = peer.seconds
            elif n == 64:
                target, met = f"SCRAM's {for_ten:.3f} s for n = 10", ours.seconds <= for_ten
            elif n == 128:
                target, met = "solved", True
            work = f"{m}oo{n} under {title}, whole process"
            bench.row(work, f"{ours.seconds:.3f} s", peer_text, target, met, right)


def trees(bench, folder):
    """Each tree that SCRAM solves, by `expected.tsv` if the folder has one."""
    times = {}
    for path in sorted(folder.glob("*.xml")):
        if path.stem not in unsolved(folder):
            (peer, value), (ours, found) = scram(bench, path), bench.inside(path)
            if value is None:
                bench.line(path.stem, outcome(ours, found), shown(peer, value), "")
                continue
            times[path.stem] = ours.seconds, peer.seconds
            right = agrees(found["q_end"], value, SIX_DIGITS)
            compared(bench, path.stem, *times[path.stem], 3, right)
    for work, left_out in (("all those trees", ""), ("all but cea9601", "cea9601")):
        if pairs := [pair for name, pair in times.items() if name != left_out]:
            compared(bench, work, *map(sum, zip(*pairs, strict=True)), 1)


def plant_trees(bench, folder):
    """SCRAM's start-up is its time for a tree of two events."""
    tiny = bench.saved("tiny", moon(1, 2, {"beta": 0.1}))
    start_up, ours_in_all, peer_in_all = scram_on_drawing(bench, tiny)[0].seconds, 0.0, 0.0
    for path in sorted(folder.glob("*.xml")):
        (peer, value), (ours, found) = scram(bench, path, limit=5), bench.inside(path)
        if value is None:
            met = found["q_end"] is not None and ours.seconds <= 5
            bench.row(path.stem, outcome(ours, found), "no answer in 5 s", "5 s", met)
            continue
        seconds = peer.seconds - start_up
        ours_in_all, peer_in_all = ours_in_all + ours.seconds, peer_in_all + seconds
        bench.row(
            path.stem,
            f"{ours.seconds:.3f} s",
            f"{seconds:.3f} s",
            "3 × SCRAM's, or 0.6 s",
            ours.seconds <= max(0.6, 3 * seconds),
            agrees(found["q_end"], value, SIX_DIGITS),
        )
    if peer_in_all:
        compared(bench, "all that SCRAM solves", ours_in_all, peer_in_all, 0.5)


def compared(bench, work, ours, peer, most, right=True):
    text, target = f"{ours:.3f} s: {ours / peer:.2f} times", f"at most {most} × SCRAM's"
    bench.row(work, text, f"{peer:.3f} s", target, ours <= most * peer, right)


def unsolved(folder):
    if not (table := folder / "expected.tsv").exists():
        return ["das9701", "nus9601"]
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    return [row["tree"] for row in rows if not row["probability"]]


def outcome(run, found):
    answer = "refused" if found["q_end"] is None else f"{found['q_end']:.6g}"
    return f"{run.seconds:.1f} s, {run.megabytes:.0f} MB: {answer}"


def hard_trees(bench, folder):
    for name in unsolved(folder):
        if (path := folder / f"{name}.xml").exists():
            (peer, value), (ours, found) = scram(bench, path), bench.inside(path)
            target, met = "an answer or a refusal", True
            if name == "das9701":
                target, met = "within 60 s", found["q_end"] is not None and ours.seconds <= 60
            right = value is None or agrees(found["q_end"], value, SIX_DIGITS)
            bench.row(name, outcome(ours, found), shown(peer, value), target, met, right)
            pause = 1000 * found["pause"]
            bench.row(
                "  longest wait of another thread", f"{pause:.0f} ms", "", "100 ms", pause <= 100
            )
