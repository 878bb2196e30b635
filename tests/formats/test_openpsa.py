import gzip
import random
import re
import sys
from contextlib import nullcontext, suppress
from math import exp

import pytest

import ccfdesk
from ccfdesk.formats import native
from ccfdesk.formats.openpsa.reader import read_openpsa
from ccfdesk.formats.openpsa.writer import openpsa_text
from ccfdesk.model.basics.errors import InputError
from tests.drawings import CASES, EXPECTED, case, channel, close, document, drawing, resource, voter
from tests.formats.mef import T, define, events, group, model, q_end, saved, tag

AB = tag("and", events("A", "B"))
PLAIN = model(AB, A=0.1, B=0.2)
RICH = model(
    tag("or", tag("atleast", events("A", "B", "C"), min=2), tag("xor", events("c.D", "H"))),
    define("house-event", "H", tag("constant", value="false")),
    define("parameter", "rate", tag("lognormal-deviate", 1e-5, 3, 0.95)),
    define(
        "component",
        "c",
        define("basic-event", "D", tag("label", "Kühlung"), tag("Weibull", 5e4, 2, 0, T)),
        role="private",
    ),
    outside=group(
        "MGL",
        "ABC",
        tag("periodic-test", tag("parameter", name="rate"), 0.1, 720, 100, T),
        {2: 0.1, 3: 0.3},
    ),
)
INCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{}"/>'


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (tag("iff", events("A", "B")), 0.02 + 0.72),
        (tag("imply", events("A", "B")), 1 - 0.08),
        (tag("xor", events("A", "B", "C")), (1 - 0.8 * 0.6 * 0.4) / 2),
        (tag("cardinality", events("A", "B", "C"), min=1, max=2), 1 - 0.504 - 0.006),
        (tag("cardinality", events("A", "B"), min=0, max=2), 1),
        (tag("iff", events("A", "B", "C")), (1 - 0.8 * 0.6 * 0.4) / 2),  # an even number is false
        (tag("atleast", events("A"), "<true/><false/>", min=2), 0.1),
        ('<and><event name=" A " type="basic-event "/><event name="B"/></and>', 0.02),
        (tag("and", events("A", "A", "B")), 0.02),
        (tag("nor", events("A"), tag("constant", value="false")), 0.9),
        (events("C"), 0.3),
    ],
)
def test_formulas(formula, expected, tmp_path):
    assert q_end(saved(tmp_path, model(formula, A=0.1, B=0.2, C=0.3))) == close(expected)


def test_an_import_is_a_drawing_like_any_other(tmp_path):
    ccf = group("beta-factor", "AB", tag("exponential", 1e-4, T), {2: 0.1})
    imported, problems = read_openpsa([saved(tmp_path, model(AB, outside=ccf))])
    assert problems == []
    assert native.from_text(native.to_text(imported)) == imported
    sweep, q = ccfdesk.sweep(imported), 1 - exp(-0.876)
    assert sweep.q_s == close(tuple(b * q + (1 - b * q) * ((1 - b) * q) ** 2 for b in sweep.beta))


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        (model(AB), 0.25, "no probabilities"),
        (model(AB, A=0.1), 0.05, 'no probability for "B"'),
        (model(AB, A="", B=0.1), 0.05, 'no probability for "A"'),
        (model(tag("or", events("A"), '<house-event name="H"/>'), A=0.1), 0.1, "taken as false"),
        (model(AB, define("basic-event", "A", 0.3), A=0.1, B=0.2), 0.06, "several definitions"),
        (model(AB, define("basic-event", "A", 0.1), A=0.1, B=0.2), 0.02, ""),
        (model(AB, A="", B="", outside=group("beta-factor", "AB", 0.1, {2: 1})), 0.1, ""),
        (model(AB, outside=group("beta-factor", "ABC", 0.1, {2: 1})), 0.1, ""),
        (model(AB, outside=group("phi-factor", "AB", 0.1, {1: 0, 2: 0.5})), 0.05, "add up to 1"),
        (model(AB, A=tag("exponential", 0.1, 0, 0, T), B=1), 0.1, ""),
        (model(AB, A=tag("Weibull", 8760, 2, T), B=1), 1 - exp(-1), ""),
        (
            model(
                tag("or", events("A", "B")),
                outside=tag(
                    "define-substitution",
                    tag("hypothesis", events("A")),
                    tag("target", events("B", "C")),
                ),
                A=0.1,
                B=0.2,
                C=0.5,
            ),
            0.9 * 0.2 + 0.1 * 0.2 * 0.5,
            "substitution",
        ),
    ],
    ids=range(12),
)
def test_what_the_standard_allows_is_read(text, expected, said, tmp_path):
    path = saved(tmp_path, text)
    messages = " ".join(doubt.message for doubt in ccfdesk.load(path).unread)
    assert (q_end(path), bool(messages)) == (close(expected), bool(said)) and said in messages


def test_a_private_name_hides_a_public_one(tmp_path):
    inner = [define("gate", "G", events("A"), role="public"), define("basic-event", "A", 0.5)]
    component = define("component", "c", *inner, role="private")
    text = model(tag("and", events("A", "G", "T.c.A")), component, A=0.1)
    assert q_end(saved(tmp_path, text)) == close(0.05)


def test_several_tops(tmp_path):
    tree = define("event-tree", "Leak")
    path = saved(
        tmp_path, model(AB, define("gate", "other", events("A")), outside=tree, A=0.1, B=0.2)
    )
    functions = ccfdesk.analyse(path).to_dict()["functions"]
    assert {f["id"]: f["q_end"] for f in functions} == {"top": close(0.02), "other": close(0.1)}
    assert (q_end(path, top="top"), q_end(path, top="T.other")) == close((0.02, 0.1))
    messages = " ".join(problem.message for problem in read_openpsa([path], "other")[1])
    assert all(name in messages for name in ('"Leak"', '"top"', '"B"'))
    with pytest.raises(InputError, match='Did you mean "other"'):
        read_openpsa([path], "othr")


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("open-psa/")])
def test_the_forms_of_other_programs(name):
    if "refused" in EXPECTED[name]:
        with pytest.raises(InputError, match='Gate "top"'):
            q_end(CASES / name)
    else:
        assert q_end(CASES / name) == close(EXPECTED[name]["q_end"])


def test_a_packed_model_has_the_limit_of_an_unpacked_one(tmp_path):
    (path := tmp_path / "a.xml.gz").write_bytes(gzip.compress(b" " * 60_000_000, 1))
    with pytest.raises(InputError, match="limit of 50 MB"):
        q_end(path)
    path.write_bytes(gzip.compress(PLAIN.encode())[:-9])
    with pytest.raises(InputError, match="cut short"):
        q_end(path)


def test_each_top_gate_keeps_the_size_of_its_groups(tmp_path):
    ccf = group("MGL", "ABC", 0.1, {2: 0.2, 3: 0.3})
    path = saved(tmp_path, model(AB, define("gate", "other", events("C")), outside=ccf))
    for name in ("top", "other"):
        assert ccfdesk.analyse(path, function=name).q_end == close(q_end(path, top=name))


def test_a_bare_tree_has_cut_sets_and_labels_and_a_doubt(tmp_path):
    formula = tag("or", tag("and", events("A", "B", "On")), tag("and", events("C", "Off")))
    defined = [define("basic-event", name, tag("label", f"Pump {name}")) for name in "ABC"]
    defined += [define("house-event", "On", "<true/>"), define("house-event", "Off", "<false/>")]
    found = ccfdesk.analyse(saved(tmp_path, model(formula, *defined)), cut_sets=9).to_dict()
    assert [sorted(cut["nodes"]) for cut in found["cut_sets"]] == [["A", "B"]]
    assert found["labels"] == {"A": "Pump A", "B": "Pump B"}
    assert "figures mean nothing" in str([p for p in found["problems"] if p["code"] == "unread"])


def test_a_histogram_has_the_mean_that_the_standard_gives(tmp_path):
    histogram = tag("histogram", 100.0, tag("bin", 170.0, 0.1), tag("bin", 200.0, 0.4))
    drawing = ccfdesk.load(saved(tmp_path, model(AB, define("basic-event", "A", histogram), B=0.2)))
    assert (drawing.by_id["A"].data.q, drawing.unread) == (close(0.7 * 0.1 + 0.3 * 0.4), ())


def test_includes_stay_beside_the_model(tmp_path):
    data = tag("opsa-mef", tag("model-data", define("basic-event", "B", 0.2)))
    (home := tmp_path / "home").mkdir()
    outer = saved(tmp_path, data, "outer.xml")
    saved(home, data, "data.xml")
    assert q_end(saved(home, model(AB, outside=INCLUDE.format("data.xml"), A=0.1))) == close(0.02)
    for name in ("../outer.xml", outer, outer.as_uri(), "."):
        with pytest.raises(InputError, match="Only a file in the model's folder"):
            q_end(saved(home, model(AB, outside=INCLUDE.format(name), A=0.1)))
    with pytest.raises(InputError, match="twice"):
        q_end(saved(home, model(AB, outside=INCLUDE.format("model.xml"), A=0.1)))


def test_an_include_follows_no_link_out_of_the_folder(tmp_path):
    data = tag("opsa-mef", tag("model-data", define("basic-event", "B", 0.2)))
    (home := tmp_path / "home").mkdir()
    link, outer = home / "link.xml", saved(tmp_path, data, "outer.xml")
    with suppress(OSError) if sys.platform == "win32" else nullcontext():
        link.symlink_to(outer)
    if not link.is_symlink():
        pytest.skip("this Windows account cannot make symbolic links")
    with pytest.raises(InputError, match="Only a file in the model's folder"):
        q_end(saved(home, model(AB, outside=INCLUDE.format("link.xml"), A=0.1)))


@pytest.mark.parametrize(
    "content",
    [
        *(RICH.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        RICH.replace("?>", ' encoding="windows-1252"?>').encode("cp1252"),
        RICH.replace("?>", ' encoding="UTF-8"?>').encode("utf-16"),
        RICH.replace("?>", ' encoding="UTF-16"?>').encode(),
        "\n " + RICH.replace("\n", "\r\n"),
        RICH.replace("<opsa-mef>", '<!DOCTYPE opsa-mef SYSTEM "none.dtd"><opsa-mef xmlns="mef">'),
    ],
    ids=lambda content: str(len(content)),
)
def test_as_editors_save_it(content, tmp_path):
    clean = read_openpsa([saved(tmp_path, RICH)])
    assert clean[0].by_id["T.c.D"].note == "Kühlung"
    assert read_openpsa([saved(tmp_path, content)]) == clean


def chain_of_parameters(length, double=False):
    def link(index):
        before = tag("parameter", name=f"p{index - 1}") if index else T
        return define("parameter", f"p{index}", tag("add", before, before if double else 0))

    return model(AB, *map(link, range(length)), A=tag("parameter", name=f"p{length - 1}"), B=0.1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (PLAIN[:-20], "cut short"),
        (RICH.encode("cp1252"), "Line 3: the text is not UTF-8"),
        (PLAIN.replace("?>", ' encoding="hex"?>'), "not known"),
        (PLAIN.replace("<opsa-mef>", '<!DOCTYPE a [<!ENTITY e "1">]><opsa-mef>'), "DOCTYPE"),
        (PLAIN.replace("0.1", "0.&e;1"), "undefined entity"),
        (model("<not>" * 5000 + events("A") + "</not>" * 5000, A=0.1), "100 deep"),
        (chain_of_parameters(5000), "200 deep"),
        (chain_of_parameters(60, double=True), "200 terms"),
        (model(AB, A="<float value='0,1'/>", B=0.1), 'Basic event "A": "0,1" is not a number'),
        (model(AB, A=1.5, B=0.1), "between 0 and 1"),
        (model(AB, A=tag("div", 1, 0), B=0.1), "no finite value"),
        (model(AB, A=tag("extern-function", name="f"), B=0.1), '"extern-function" is not supp'),
        (model('<gate name="G"/>', A=0.1), 'Gate "top": the gate "G" is not defined'),
        (model(AB, define("gate", "B", events("top")), A=0.1), "loop"),
        (model(AB, define("gate", "B", events("A")), A=0.1, B=0.1), "defined twice"),
        (model(AB, define("ccf-group", "G"), A=0.1, B=0.1), 'Did you mean "define-CCF-group"'),
        (model(AB, outside=group("MGL", "AB", 0.1, {3: 0.1})), 'CCF group "G": a factor has level'),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(text, cause, tmp_path):
    with pytest.raises(InputError, match=rf"model\.xml: .*{cause}"):
        read_openpsa([saved(tmp_path, text)])


@pytest.mark.parametrize("seed", range(8))
def test_mangled_models_give_a_result_or_a_message(seed, tmp_path):
    rng, outcomes = random.Random(seed), set()
    source = RICH if seed % 2 else openpsa_text(ccfdesk.load(case("core/2oo3-beta")))[0]
    odd = ["", "0", "-1", "1e308", "1e-320", "nan", "true", "A", "top", "1", "9" * 400, "rate"]
    for _ in range(100):
        text = source
        for _ in range(rng.randint(1, 2)):
            pattern = rng.choice(
                [r'(?<==")[^"]*', r'(?<=value=")[^"]*', r"<(\w+)[^>]*></\1>|<[^>]*/>"]
            )
            spots = list(re.finditer(rng.choice([pattern] * 5 + ["."]), text))
            spot = rng.choice(spots)
            new = rng.choice([rng.choice(odd), rng.choice(spots)[0], spot[0] * 2])
            text = text[: spot.start()] + new + text[spot.end() :]
        try:
            assert 0 <= q_end(saved(tmp_path, text)) <= 1
            outcomes.add("result")
        except InputError as error:
            assert len(str(error)) < 500
            outcomes.add("message")
    assert outcomes == {"result", "message"}


def test_names_notes_and_the_mission_read_back(tmp_path):
    names = ["24 V <DC> & co.", "24-V-DC-co", "Ölpumpe", "ölpumpe", "泵", "a--b", "note"]
    channels = [channel(name, "β: room") for name in names[:3]]
    channels += [channel(n, failure={"lambda_du": 1e-5}, note='a\n"b"') for n in names[3:]]
    shared = resource("β: room", coupling={"beta": 0.1})
    raw = drawing(shared, *channels, voter("1. vote", 5, *names), mission_time=500, title="<T>")
    text, _ = openpsa_text(original := document(raw))
    assert all(re.fullmatch(r"[A-Za-z]\w*(-\w+)*", n) for n in re.findall(' name="(.*?)"', text))
    back = read_openpsa([saved(tmp_path, text)])[0]
    assert (set(back.by_id), back.title, back.mission_time) == (set(original.by_id), "<T>", 500)
    assert back.by_id["泵"].note == 'a\n"b"'
    assert ccfdesk.analyse(back).pfd_avg == close(ccfdesk.analyse(original).pfd_avg)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("methods/markov-standby", "no Markov blocks"),
        ("core/2oo3-detected", "no fixed repair time"),
        ("core/1oo2-hidden", "are written out"),
        ("methods/cascade", "Cascades"),
    ],
)
def test_what_mef_cannot_hold_is_named(name, words):
    assert words in " ".join(p.message for p in openpsa_text(ccfdesk.load(case(name)))[1])
