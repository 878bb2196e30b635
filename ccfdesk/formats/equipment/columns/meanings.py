"""What the columns of an equipment list or a LOPA worksheet can mean, and their headings."""

import re
from typing import NamedTuple

from ccfdesk.model.basics.units import (
    DURATION,
    FREQUENCY,
    NUMBER,
    PERIOD,
    PROBABILITY,
    RATE,
    SHARE,
    Quantity,
)
from ccfdesk.model.editing.catalogue import KIND_LABELS
from ccfdesk.model.records.nodes import Kind

FRACTION = "fraction"


class Meaning(NamedTuple):
    label: str
    headings: str  # a pattern for the heading in lower case, without its unit, spaces or signs
    quantity: Quantity | None = None


class Column(NamedTuple):
    """`role` is a key of MEANINGS, or None if not read. `unit` is for cells that have none."""

    role: str | None
    unit: str = ""


def _rate(letters: str, words: str) -> Meaning:
    rate = "((failure)?(rates?|s|data)?|ausfallraten?)"
    headings = f"(lambda|l|{rate}(lambda)?)({letters}|{words}){rate}(lambda{letters}|{letters})?"
    return Meaning(f"λ {letters.upper()}", headings, RATE)


_TEST = "(full)?(proof|function(al)?)?test(ing|s)?"
_PRUEF = "(wiederholungs)?(prüf|pruef|test)(ungs)?"
_PARTIAL = "(partial(valve)?(stroke)?(test(ing)?)?(pv?st)?|pv?st|teilhub(test|prüfung)?)"
_OF = "(name|id|tag|no|nr|number|ref)?"
# Each shared thing: its kind of resource, its label if that is not the kind's, and its headings.
_SHARED: dict[str, tuple[Kind, str, str]] = {
    "power": (
        "power",
        "",
        "power(supply|source|feed|bus)?|supply|ups|psu|feeder|fedfrom|poweredfrom|bus(bar)?|mcc"
        "|breaker|fuse|(strom|spannungs|energie)?versorgung|alimentation|usv|netzteil|einspeisung",
    ),
    "cooling": ("cooling", "", "cooling(system|water|supply)?|hvac|ventilation|kühlung|lüftung"),
    "duct": (
        "duct",
        "",
        "(cable)?(duct|tray|route|routing|trench)|conduit|raceway|(kabel)?trasse|kabel(kanal|weg)",
    ),
    "multicore": (
        "duct",
        "Multicore",
        "multi(core|pair)(cable)?|(homerun|trunk)(cable)?|cable|(stamm)?kabel",
    ),
    "junction_box": (
        "other",
        "Junction box",
        "(field)?(junction|j|terminal)box|f?jb|klemm(en)?kasten|(feld)?verteiler(kasten)?",
    ),
    "card": (
        "other",
        "I/O card",
        "(io|[ad][io]|input|output|analog(ue)?input|digital(in|out)put)(card|module|board)|card"
        "|(ea|io|eingangs|ausgangs)(karte|baugruppe|modul)|baugruppe",
    ),
    "cabinet": (
        "room",
        "Cabinet",
        "(marshall?ing|system|control)?(cabinet|panel|cubicle)|(io)?rack|enclosure"
        "|marshall?ing|(schalt)?schrank",
    ),
    "tap": (
        "other",
        "Process tap",
        "(process|pressure)?(tap(ping)?(point)?|nozzle)|processconnection|bridle|standpipe"
        "|thermowell|prozessanschluss|stutzen|entnahme(stelle)?",
    ),
    "impulse_line": (
        "other",
        "Impulse line",
        "(impulse|sensing)(line|piping|tubing)|manifold|(impuls|wirkdruck)leitung",
    ),
    "air": (
        "other",
        "Air supply",
        "(instrument)?air(supply|header)?|(instrumenten|druck|steuer)luft|luftversorgung",
    ),
    "operator": ("operator", "", "operators?|bediener"),
    "room": ("room", "", "room|fire(zone|area)|raum|brandabschnitt"),
    "software": ("software", "", "software|firmware"),
    "maintenance": (
        "maintenance",
        "",
        "maintenance(crew|team)?|crew|technician|wartung|instandhaltung",
    ),
    "design": ("design", "", "(same|common)?design"),
    "other": (
        "other",
        "",
        "other|(other)?resources?|(with)?dependenc(y|ies)|network|hydraulics?(supply)?|hpu|netzwerk",
    ),
}
KINDS = {role: kind for role, (kind, _, _) in _SHARED.items()}
OF_A_LIST: dict[str, Meaning] = {
    "function": Meaning(
        "Function",
        f"(sifs?|sf|safety(instrumented)?function(sif)?|(sicherheits|schutz)funktion){_OF}"
        "|function(name|id|tag|no|nr|number)|fonctiondesécurité",
    ),
    "tag": Meaning(
        "Tag",
        "(equipment|instrument|device|channel)?tags?(no|nr|number|name|id)?s?|(equipment|instrument|device)(id|no|number)"
        "|(mess|plt|emsr|msr)stelle(nnummer|nr)?|(betriebsmittel)?kennzeichen|kks|bmk|repère",
    ),
    "subsystem": Meaning(
        "Subsystem",
        "subsystem(name|id)?|(vot(ing|ed|er)|equipment)group|soussystème|subsistema|(teil|unter)system",
    ),
    "vote": Meaning(
        "Vote",
        "(group)?(vote|voting)(logic|moon|architecture|scheme|arrangement)?|[mk]oon|arch(itecture)?(moon)?"
        "|architektur|auswahl(logik|schaltung)?",
    ),
    "hft": Meaning(
        "HFT",
        "(achieved|actual)?(hft|(hardware|hw)?faulttolerance(hft)?|(hardware)?fehlertoleranz)",
    ),
    "quantity": Meaning(
        "Quantity",
        "quantity|qty|channels|n|installed|(number|no)(of)?(channels|devices|units|installed)|anzahl|stück(zahl)?|menge",
    ),
    "needed": Meaning(
        "Number needed", "[mk]|(qty|quantity|number|no|units|channels)?(required|needed)"
    ),
    "further_tag": Meaning("Further tag", "furthertags?"),
    "leg": Meaning("Leg", "(leg|train|branch|strang|zweig)(id|no|nr)?"),
    "family": Meaning("Kind of device", "(device)?(family|kind)|kindofdevice|geräte?(art|typ)"),
    "role": Meaning("Role", "role|rolle|subsystemtype"),
    "lambda_du": _rate("du", "dangerousundetected|gefährlich(un|nicht)(erkannt|entdeckt)"),
    "lambda_dd": _rate("dd", "dangerousdetected|gefährlich(erkannt|entdeckt)"),
    "lambda_su": _rate("su", "safeundetected|sicher(un|nicht)(erkannt|entdeckt)"),
    "lambda_sd": _rate("sd", "safedetected|sicher(erkannt|entdeckt)"),
    "lambda_d": Meaning("λ D", "(failurerates?)?lambdad(angerous)?|dangerous(failure)?rate", RATE),
    "lambda_s": Meaning("λ S", "(failurerates?)?lambdas(afe)?|safe(failure)?rate", RATE),
    "mttfd": Meaning("MTTFd", "mt[tb]fd(angerous)?|meantimetodangerousfailure", PERIOD),
    "dc": Meaning("DC", "dc(d|avg)?|diagnosticcoverage(dc)?|diagnose(deckungs)?grad", SHARE),
    "sff": Meaning("SFF", "sff|safefailurefraction", SHARE),
    "q": Meaning(
        "q",
        "q|(constant|failure)probability|fail(s|ure)?(tostart|ondemand)(probability)?|fts",
        PROBABILITY,
    ),
    # These four count only in a row that has no rates.
    "pfd": Meaning("PFD", "pfd(avg|average)?", PROBABILITY),
    "pfh": Meaning("PFH", "pfhd?", RATE),
    "mtbf": Meaning("MTBF", "mt[tb]f|meantime(to|between)failures?", PERIOD),
    "rate": Meaning("Failure rate", "totalfailurerate", RATE),
    "mttr": Meaning(
        "MTTR",
        "mttr|meantimeto(restore|restoration|repair)|restorationtime|wiederherstell(ungs)?zeit",
        DURATION,
    ),
    "mrt": Meaning("MRT", "mrt|(mean)?repairtime|(mittlere)?reparatur(zeit|dauer)", DURATION),
    "interval": Meaning(
        "Test interval",
        f"{_TEST}(interval|period|int|frequency)(t1|ti)?|t1|p?ti|tp(roof)?|tau"
        f"|(proof)?{_PRUEF}(intervall|zyklus|frist)|(périodicité|intervalle)det?est",
        PERIOD,
    ),
    "coverage": Meaning(
        "Test coverage",
        f"{_TEST}(coverage|effectiveness|efficiency)|pt[ce]|cpt|{_PRUEF}(tiefe|abdeckung)",
        SHARE,
    ),
    "first": Meaning("First test", f"first{_TEST}(at)?|ersteprüfung", PERIOD),
    "bypass": Meaning(
        "Bypass per test",
        f"({_TEST})?bypass(time|duration|pertest|duringtest)?|überbrückung(szeit|sdauer)?",
        DURATION,
    ),
    "partial": Meaning("Partial test interval", f"{_PARTIAL}(intervall?|period)", PERIOD),
    "partial_coverage": Meaning("Partial test coverage", f"{_PARTIAL}(coverage|abdeckung)", SHARE),
    "overhaul": Meaning("Overhaul interval", "(overhaul|replacement)(interval|every)?", PERIOD),
    "useful_life": Meaning("Useful life", "(useful|service)life(time)?|nutzungsdauer", PERIOD),
    "on_detected": Meaning(
        "When detected", "(action|response)?(on|when|to)detected(faults?|failures?)?|faultresponse"
    ),
    "beta": Meaning(
        "β",
        "(ccf|commoncause)?beta(du)?(fa[ck]tor)?(ccf)?|(ccf|commoncause(failure)?)(fa[ck]tor)?",
        SHARE,
    ),
    "beta_d": Meaning("β detected", "(ccf|commoncause)?beta(dd?|detected)(fa[ck]tor)?", SHARE),
    **{
        role: Meaning(
            label or KIND_LABELS[kind],
            rf"(shared|common|gemeinsame[rs]?)?({headings})({_OF}|\d+|[abc])",
        )
        for role, (kind, label, headings) in _SHARED.items()
    },
    "fail_safe": Meaning("Fail-safe on loss of", "(failsafe|trips)onlossof|failsafe(supply|for)"),
    "device_type": Meaning("Device type", "(device|element)type(ab)?|type?ab"),
    "capability": Meaning(
        "Systematic capability", "sc|(systematic|sil)capability|silcl|systematischeeignung"
    ),
    "maker": Meaning(
        "Maker",
        "(manufacturer|maker?|mfr|vendor|supplier|hersteller|fabrikat)((and)?(modell?|type?))?",
    ),
    "model": Meaning(
        "Device model", "(device|equipment)?modell?(no|number|name|id|code|ref)?|typecode|datasheet"
    ),
    "source": Meaning("Data source", "(data)?source|sourceofdata|(daten)?quelle"),
    "caveats": Meaning("Caveats", "caveats?(onthedata)?"),
    "assumed": Meaning("Assumed", "assumed"),
    "control": Meaning("Part of the control system", "(partof(the)?|in)(controlsystem|bpcs|dcs)"),
    "person": Meaning("A person's response", "a?persons?(response)?|humanaction"),
    "route": Meaning("Route", "(sil|hft|architecture|architectural)route"),
    "standby": Meaning("Standby", "(duty(or)?)?standby(mode|type)?|duty|reserve"),
    "dormant": Meaning(
        "Failures while waiting", "failureswhilewaiting|dorman(t|cy)(factor)?", SHARE
    ),
    "switch": Meaning(
        "Switch-over fails", "(switch|change)over(fails|failure)(probability)?", PROBABILITY
    ),
    "crews": Meaning("Repair crews", "(numberof)?repaircrews|numberofcrews"),
    "running": Meaning("Runs in normal service", "runsinnormalservice|normallyrunning"),
    "capacity": Meaning("Capacity", "(rated)?capacity"),
    "demand": Meaning("Demand to carry", "demandtocarry|(required|needed)capacity|load|demand"),
    "campaign": Meaning("Campaign", "(test)?campaign(name|id)?|prüfkampagne"),
    "offset": Meaning("Offset in the campaign", "(test|campaign)?offset(inthecampaign)?", DURATION),
    "cost": Meaning(
        "Cost of a round", "cost(of|per)(a|each)?(round|campaign)|campaigncost", NUMBER
    ),
    "allowed": Meaning("Allowed intervals", "allowed(intervals?)?"),
    "mission": Meaning(
        "Mission time",
        "mission(time)?|(design|plant)life|lifetime|life|tm|[ml]t|(gebrauchs|lebens|einsatz)dauer",
        PERIOD,
    ),
    "target": Meaning(
        "Target SIL",
        "(target|required|req|ziel|soll|geforderter?)sil|sil(target|required|req|ziel|soll)",
    ),
    "rrf": Meaning("Target RRF", "(target|required|req)rrf|rrf(target|required)", NUMBER),
    "mode": Meaning("Demand mode", "(demand|operating)mode|modeofoperation|betriebsart"),
    "purpose": Meaning("Purpose", "purpose|zweck"),
    "availability": Meaning(
        "Target availability", "(target|required)availability|availabilitytarget", SHARE
    ),
    "outages": Meaning("Most outages", "(most|max(imum)?|target)outages", FREQUENCY),
    "probability": Meaning(
        "Target failure probability", "(target|max(imum)?)(failure)?probability", PROBABILITY
    ),
    "note": Meaning(
        "Description",
        "(service|equipment|device|sif|function)?description|service|beschreibung|bezeichnung",
    ),
    "remark": Meaning("Remark", "notes?|comments?|remarks?|bemerkung(en)?|kommentar|observaciones"),
}
_LAYER = (
    r"(existing|credited)?(ipl|(independent)?protection(layer)|layer|safeguard|barrier|schutzebene)"
    r"s?(no)?\d*"
)
_USUAL_LAYER = (
    "(bpcs|dcs|controlloop|(operator)?alarms?(and)?(operator)?(response|action|etc)?|operatorresponse"
    "|p[sr]v|relief(valve|device)?|rupturedis[ck]|checkvalve|dike|bund|(general)?processdesign"
    "|(additional)?mitigation(restrictedaccess)?|other(ipl|layer)s?)"
)
OF_A_WORKSHEET: dict[str, Meaning] = {
    "scenario": Meaning(
        "Scenario",
        f"(lopa)?(e?s[cz][eé]nario|hazard(ousevent)?|impactevent)({_OF}|title|description)",
    ),
    "consequence": Meaning(
        "Consequence", "consequences?(description)?(category)?|auswirkung|folge"
    ),
    "severity": Meaning("Severity", "severity(level|category)?|schwere(grad)?|schadensausmass"),
    "tolerable": Meaning(
        "Tolerable frequency",
        "(tolerable|target|tolerierbare)(mitigated)?(event|risk)?(frequency|likelihood|häufigkeit)"
        "|(max(imum)?)?tolerable(risk)?|tmel|frecuenciatolerable|tef|tf|risk(tolerance)?(criteri(on|a)|target)",
        FREQUENCY,
    ),
    "cause": Meaning(
        "Cause",
        "((initiating)?causes?|initiatingevent)(description|cause)?|ie|eventoiniciador|ursache|auslöser",
    ),
    "initiator": Meaning("Initiator", "initiator"),
    "frequency": Meaning(
        "Frequency of the cause",
        "(initiating|initiation|ie)?(event|cause)?(freq(uency)?|likelihood)|ief|häufigkeit|frecuencia|fréquence",
        FREQUENCY,
    ),
    "modifier": Meaning(
        "Modifier",
        r"(p|prob(ability)?(of)?)?((conditional)?modifiers?\d*|enabling(event)?(or)?(condition)?s?|ignition"
        "|occupancy|presence|timeatrisk|fatality|vulnerability|zünd(ung)?|aufenthalts?)"
        "(prob(ability)?|factor|wahrscheinlichkeit)?",
        PROBABILITY,
    ),
    "layer": Meaning(
        "Layer", f"{_LAYER}(name|description|tag)?|({_LAYER})?{_USUAL_LAYER}(pfd|rrf|credits)?"
    ),
    "layer_pfd": Meaning(
        "PFD of the layer", rf"({_LAYER}|sif)pfd(avg)?\d*|pfd(avg)?(\d+|ofeach|(of)?{_LAYER})"
    ),
    "layer_rrf": Meaning(
        "RRF of the layer", rf"({_LAYER}|sif)rrf\d*|rrf\d*|riskreduction(factor)?"
    ),
    "layer_credits": Meaning("Credits of the layer", rf"({_LAYER})?credits\d*|{_LAYER}credit"),
    "credited": Meaning(
        "Layer is credited",
        rf"(is(it)?(an?)?|valid|qualifie[sd](as)?(an)?|counts?as(an)?)ipl\d*|ipl(valid|yn|yesno)"
        rf"|({_LAYER})?(credit(ed|taken)?|status|valid|independent|installed|existing|inplace)\d*",
    ),
    "proposed": Meaning("Layer is only proposed", "(only)?(proposed|planned|recommended)|new"),
    "result": Meaning(
        "A result",
        "(mitigated|intermediate|unmitigated|residual)(event)?(freq(uency)?|likelihood|risk)|mel"
        "|frequencyof(un)?mitigatedconsequence|totalpfd(for|of)allipls"
        "|product|exact|ifreadcautiously|result|why|needs|(required|total)pfd(avg)?|riskgap",
    ),
}
MEANINGS = OF_A_LIST | OF_A_WORKSHEET
OF_A_LAYER = ("layer", "layer_pfd", "layer_rrf", "layer_credits", "credited", "proposed")
MAY_REPEAT = {*KINDS, *OF_A_LAYER, "note", "remark", "maker", "model", "modifier", "result"}
MAY_REPEAT |= {"further_tag", "consequence", "scenario"}
OF_A_FUNCTION = ("target", "rrf", "mode", "purpose", "availability", "outages", "probability")
OF_A_VOTE = ("standby", "dormant", "switch", "crews", "running", "capacity", "demand", "route")
DANGEROUS = ("lambda_du", "lambda_d", "mttfd", "q", "pfd", "pfh", "mtbf", "rate")
# These count only where no other column has the role, and the earlier before the later.
VAGUE = {
    "tag": ("channel", "equipment", "component", "name", "id", "device", "item", "gerät", "kanal"),
    "subsystem": ("group", "voter", "system", "gruppe"),
    "interval": ("interval", "prooftest", "intervall", "wiederholungsprüfung"),
    "coverage": ("coverage",),
    "rate": ("failurerate", "lambda", "ausfallrate"),
    "vote": ("redundancy", "configuration", "redundanz", "struktur"),
    "function": ("function", "funktion", "interlock"),
    "family": ("type", "typ", "element", "part", "equipmenttype", "instrumenttype", "komponente"),
}
# And these, where another column has the tags.
BESIDE_TAGS = dict.fromkeys(("equipment", "component", "device", "gerät"), "family")
BESIDE_TAGS |= {"channel": "leg", "kanal": "leg", "name": "note"}
_FORMS = {name: re.compile(meaning.headings) for name, meaning in MEANINGS.items()}


def units_of(role: str | None) -> list[str]:
    quantity = MEANINGS[role].quantity if role else None
    if quantity is None:
        return []
    return [*quantity.units, *([FRACTION] if "%" in quantity.units else [])]


def named(word: str) -> tuple[str | None, int]:
    """The role that a heading's bare word names, and how vaguely."""
    for role, words in VAGUE.items():
        if word in words:
            return role, 1 + words.index(word)
    return next((role for role, form in _FORMS.items() if form.fullmatch(word)), None), 0
