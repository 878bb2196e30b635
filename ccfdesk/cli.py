"""The command line. Each command loads only what it needs: numpy, Qt, matplotlib, typst."""

import argparse
import gc
import json
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccfdesk import plan_command
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.solve.results import DEFAULT_POINTS
from ccfdesk.bundled import EXAMPLES
from ccfdesk.formats import storage
from ccfdesk.formats.delimited import delimited_text
from ccfdesk.formats.equipment.flags import add_flags, choices_of
from ccfdesk.model.basics.errors import InputError, name_list, one_line, quote, suggestion
from ccfdesk.model.records.dependence import MODEL_NAMES
from ccfdesk.progress import terminal_progress
from ccfdesk.streams import OutputLost, guarded_streams
from ccfdesk.version import __version__

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from ccfdesk.api import Analysis, Asked, ProjectAnalysis
    from ccfdesk.formats.opening import Opened

_COMMANDS = {
    "analyse": "print the figures, the groups and the problems",
    "sweep": "print the figures against β, or against any number of a node, as CSV",
    "plan": "find the cheapest test intervals that keep every target",
    "report": "write the PDF report",
    "convert": "write the drawing as .ccfdesk, .xml (Open-PSA), .svg, .png or .xlsx",
    "estimate": "print β, the MGL letters and the α factors of a table of field events",
    "diff": "print what changed between two revisions, and which verdicts moved",
    "template": "write a workbook in which to list equipment and scenarios",
}
_FILE_HELP = (
    "a drawing, a report, an equipment list, or the .xml files of an Open-PSA model;"
    " lists and LOPA worksheets after the first file are imported into it"
)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    with guarded_streams():
        try:
            try:
                return _run(words)
            finally:
                sys.stdout.flush()
        except (InputError, OutputLost) as error:
            cause = str(error)
        except MemoryError:
            cause = "Out of memory. Analyse parts of the drawing separately."
        except OSError as error:  # such as a network share that is lost on the way
            cause = f"{error.filename or 'A file'} cannot be reached: {storage.cause_of(error)}."
        except KeyboardInterrupt:
            return 130
        print(f"ccfdesk: {cause}", file=sys.stderr)
        return 2


def _run(words: list[str]) -> int:
    if words and words[0] in _COMMANDS:
        options = _command_parser().parse_args(words)
        return options.run(options) or 0
    if words in (["self-test"], ["self-test", "--on-screen"]):
        from ccfdesk.self_test import self_test

        return int(not self_test(on_screen=len(words) > 1))
    return _open_window(words)


def _command_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ccfdesk")
    commands = parser.add_subparsers()
    made = [
        commands.add_parser(name, description=purpose, allow_abbrev=False)
        for name, purpose in _COMMANDS.items()
    ]
    runs = (_analyse, _sweep, plan_command.run, _report, _convert, _estimate, _diff, _template)
    for command, run in zip(made, runs, strict=True):
        command.set_defaults(run=run)
    analyse, sweep, plan, report, convert, estimate, diff, template = made
    plan_command.add_arguments(plan)
    for command in (analyse, sweep, report, convert):
        command.add_argument("files", metavar="FILE", type=Path, nargs="+", help=_FILE_HELP)
        command.add_argument("--top", metavar="ID", help="the gate or node to take as the system")
        command.add_argument("--function", metavar="ID", help="one function of a project")
        add_flags(command)
    for command in (analyse, sweep, estimate, diff):
        command.add_argument("--json", action="store_true", help="print JSON at full precision")
    for command in (analyse, sweep):
        command.add_argument("--model", choices=MODEL_NAMES, help="replaces the document's model")
        command.add_argument("--pfh", action="store_true", help="add the exact PFH")
    analyse.add_argument("--beta", type=float, metavar="X", help="a sweep value, such as 0.1")
    analyse.add_argument("--mission-time", type=float, metavar="H", help="in hours")
    analyse.add_argument("--methods", action="store_true", help="add the standards' formulas")
    analyse.add_argument("--verdict", action="store_true", help="add the verdict on the target")
    analyse.add_argument(
        "--check", action="store_true", help="exit with 1 unless every target and scenario is met"
    )
    analyse.add_argument("--cut-sets", type=int, metavar="N", help="add the N most probable")
    analyse.add_argument("--importance", action="store_true", help="add importance measures")
    what_if = analyse.add_mutually_exclusive_group()
    what_if.add_argument("--out", metavar="ID", help="add the figure with this node out of service")
    what_if.add_argument("--failed", metavar="ID", help="add it with this node found failed")
    sweep.add_argument(
        "--vary",
        action="append",
        metavar="NODE.FIELD",
        help="sweep this number in place of β, such as XV-1.lambda_du; several move together",
    )
    sweep.add_argument("--from", dest="low", metavar="X", help='such as 1e-7, or "3 months"')
    sweep.add_argument("--to", dest="high", metavar="Y", help="the other end of --vary")
    sweep.add_argument("--log", action="store_true", help="space the points of --vary by ratio")
    sweep.add_argument("--points", type=int, default=DEFAULT_POINTS, metavar="N")
    sweep.add_argument("--resource", metavar="ID", help="scale only this resource's groups")
    sweep.add_argument("--scenario", metavar="ID", help="give this scenario's frequency instead")
    for name in ("old", "new"):
        diff.add_argument(
            name, metavar=name.upper(), type=Path, help="a drawing, a project or a report"
        )
    report.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf")
    report.add_argument(
        "--full", action="store_true", help="add the calculation record to a project's report"
    )
    convert.add_argument("output", metavar="OUT", type=Path)
    template.add_argument("output", metavar="OUT.xlsx", type=Path)
    estimate.add_argument("table", metavar="TABLE", type=Path, help="a CSV or XLSX file")
    estimate.add_argument("--size", type=int, metavar="N", help="map the events to a group of N")
    return parser


def _open_window(words: list[str]) -> int:
    listing = "\n".join(f"  {name:9} {purpose}" for name, purpose in _COMMANDS.items())
    listing += "\n  self-test check this installation; with --on-screen, on the real display"
    parser = argparse.ArgumentParser(
        prog="ccfdesk",
        usage="ccfdesk [FILE]\n       ccfdesk COMMAND FILE [options]",
        description="Opens the window, on FILE if one is given.",
        epilog=f"commands, which need no display (see ccfdesk COMMAND --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", type=Path, nargs="*")
    parser.add_argument("--example", choices=EXAMPLES, help="open an example")
    parser.add_argument("--version", action="version", version=f"ccfdesk {__version__}")
    if len(words) > 1 and words[0].isalpha() and not os.path.exists(words[0]):
        hint = suggestion(words[0], _COMMANDS) or f" There are: {', '.join(_COMMANDS)}."
        raise InputError(f"There is no command {words[0]}.{hint}")
    options = parser.parse_args(words)

    from ccfdesk.desk.display import load_qt, why_no_window

    if obstacle := why_no_window():
        raise InputError(
            f"{obstacle}\nThese commands need no display:\n  ccfdesk analyse FILE\n"
            "  ccfdesk sweep FILE\n  ccfdesk report FILE -o OUT.pdf"
        )

    load_qt()
    from ccfdesk.desk.app import run

    return run(options.file, options.example)


def _opened(options: argparse.Namespace) -> "AbstractContextManager[Opened]":
    from ccfdesk import api

    given = {
        name: getattr(options, name, None) for name in ("model", "mission_time", "top", "function")
    }
    return api.opened(options.files, choices=choices_of(options), **given)


def _analyse(options: argparse.Namespace) -> int:
    from ccfdesk import api

    options.verdict |= options.check
    with _opened(options) as drawing:
        with terminal_progress():
            asked = api.Asked(*(getattr(options, part) for part in api.Asked._fields))
            result, refusals = api.analysis(drawing, asked)
            rest = result.rest if drawing.is_whole_project else None
            found = result.to_dict() if options.json or rest else {}
        if options.json:
            print(json.dumps(found, allow_nan=False))
        else:
            _print_analysis(result, asked, rest)
        if refusals := refusals + (rest.refusals if rest else []):
            raise refusals[0]
    if not (options.check and result.assessment) or not (failure := _why_not_met(result, rest)):
        return 0
    print(f"ccfdesk: {failure}", file=sys.stderr)
    return 1


def _why_not_met(result: "Analysis", rest: "ProjectAnalysis | None") -> str:
    assert result.assessment is not None
    verdict = result.assessment.verdict
    if rest is None:
        return (
            ""
            if verdict.meets_target
            else "No target is set."
            if not verdict.target
            else f"{verdict.headline}. {verdict.next_step.sentence}"
            if verdict.next_step
            else f"{verdict.headline}."
        )
    from ccfdesk.present.project import lines_of, overall

    functions, scenarios = lines_of(rest.whole)
    has_aim = scenarios or any(line.verdict and line.verdict.target for line in functions)
    is_met = has_aim and all(f.is_met for f in functions) and all(s.is_met for s in scenarios)
    return "" if is_met else overall(functions, scenarios).text


def _print_analysis(result: "Analysis", asked: "Asked", rest: "ProjectAnalysis | None") -> None:
    """Of a whole project, the details that were asked for are those of its first function."""
    from ccfdesk.formats.terminal import assessment_lines, lines_of, project_lines
    from ccfdesk.present.blocks import TERMINAL

    project = rest.to_dict() if rest else None
    lines = [*project_lines(*rest.lines())] if rest else []
    parts = {name: getattr(result, name) for name in ("methods", "importance", "cut_sets")}
    options = {name for name, part in parts.items() if part is not None}
    has_drawing = result.function is None and not result.is_of_a_layer
    if result.solved and (rest is None or options or has_drawing):
        lines += [""] if lines else []
        lines += [f"Function {quote(result.function)}"] if result.function else []
        options |= {"verdict"} if result.assessment else set()
        outlet = TERMINAL._replace(cut_sets=asked.cut_sets or 0, pfh=result.pfh)
        lines += assessment_lines(result.solved, options, outlet)
    if result.supposed:
        from ccfdesk.present.what_if import what_ifs

        lines += ["", "What if" + (f", in {quote(result.function)}" if result.function else "")]
        lines += (f"  {line}".rstrip() for line in lines_of(what_ifs(result, result.supposed)))
    print("\n".join(lines))
    if project is None or result.function is None:
        _print_problems(result.problems)
    else:
        _print_problems(p for p in result.problems if p.code == "import")
    where: dict[tuple[str, str], list[str]] = {}  # a doubt about shared equipment is told once
    for each in () if project is None else (*project["functions"], *project["scenarios"]):
        for problem in (p for p in each.get("problems", ()) if p["severity"] == "warning"):
            where.setdefault((problem["code"], problem["message"]), []).append(each["id"])
    _print_problems(
        Problem("warning", code, f"{name_list(names, 3)}: {message}")
        for (code, message), names in where.items()
    )


def _sweep(options: argparse.Namespace) -> None:
    from ccfdesk import api

    with terminal_progress():
        if options.vary or options.low or options.high or options.log:
            columns, problems = _variation(options)
        elif options.scenario is None:
            with _opened(options) as drawing:
                sweep = api.swept(drawing, options.points, options.resource, options.pfh)
            columns, problems = sweep.to_dict(), sweep.problems
        else:
            columns, problems = _scenario_sweep(options), ()
    if options.json:
        print(json.dumps(columns, allow_nan=False))
    else:
        print(delimited_text([list(columns)], ",").rstrip())  # a heading may hold a node's name
        for row in zip(*columns.values(), strict=True):
            print(",".join(map(repr, row)))
    _print_problems(problems)


def _variation(options: argparse.Namespace) -> tuple[dict[str, Any], tuple[Problem, ...]]:
    from ccfdesk import api

    if not (options.vary and options.low and options.high):
        raise InputError("--vary NODE.FIELD, --from and --to go together.")
    if options.resource or options.scenario:
        raise InputError("--vary goes with neither --resource nor --scenario.")
    with _opened(options) as drawing:
        ends = options.low, options.high
        found = api.varied(drawing, options.vary, ends, options.points, options.log, options.pfh)
    return found.to_dict(), found.problems


def _scenario_sweep(options: argparse.Namespace) -> dict[str, Any]:
    from ccfdesk.analysis.project import ProjectAssessment

    if options.resource or options.pfh or options.function or options.top:
        raise InputError("--scenario goes with --model, --points and --json only.")
    with _opened(options) as drawing:
        known = {scenario.id: scenario for scenario in drawing.document.scenarios}
        if (name := options.scenario) not in known:
            raise InputError(f"There is no scenario {quote(name)}.{suggestion(name, known)}")
        beta, frequency, _ = (
            ProjectAssessment(drawing.document).scenario(known[name]).sweep(options.points)
        )
    return {"beta": beta.tolist(), "frequency": frequency.tolist()}


def _report(options: argparse.Namespace) -> None:
    if options.output.suffix.lower() != ".pdf":  # also keeps a slip from replacing the drawing
        raise InputError(f"{options.output}: The report's name must end in .pdf.")
    gc.set_threshold(1_000_000)  # a report makes many objects, and few cycles
    _export(options, "pdf", options.full)


def _convert(options: argparse.Namespace) -> None:
    from ccfdesk.report.conversion import FILE_TYPES

    if (file_type := options.output.suffix[1:].lower()) not in FILE_TYPES:
        raise InputError(f"{options.output}: The name must end in .{', .'.join(FILE_TYPES)}.")
    is_lossless = file_type == "ccfdesk" and not options.function
    if not is_lossless and options.output.resolve() in map(Path.resolve, options.files):
        raise InputError(f"{options.output}: That would overwrite the input.")
    _export(options, file_type)


def _export(options: argparse.Namespace, file_type: str, is_full: bool = False) -> None:
    from ccfdesk.analysis.project import ProjectAssessment
    from ccfdesk.formats.opening import kind_of
    from ccfdesk.report.conversion import converted

    with terminal_progress() as say, _opened(options) as drawing:
        whole = ProjectAssessment(drawing.document) if drawing.is_whole_project else None
        content, problems = converted(drawing.assessment(), file_type, whole, say, is_full)
    storage.write_atomically(options.output, content)
    told = {problem.message for problem in problems}
    doubts = [each.message for each in drawing.document.unread if each.message not in told]
    if kind_of(options.files[-1]) in ("table", "open-psa"):
        _print_problems(Problem("warning", "unread", message) for message in doubts)
    _print_problems((*drawing.problems, *problems))


def _template(options: argparse.Namespace) -> None:
    from ccfdesk.formats.equipment.template import template

    if options.output.suffix.lower() != ".xlsx" or options.output.exists():
        raise InputError(f"{options.output}: Give the name of a new .xlsx file.")
    storage.write_atomically(options.output, template())


def _diff(options: argparse.Namespace) -> None:
    from ccfdesk import api
    from ccfdesk.analysis.project import ProjectAssessment
    from ccfdesk.present.revisions import revision

    with terminal_progress():
        found = revision(
            *(ProjectAssessment(api.load(path)) for path in (options.old, options.new))
        )
    print(json.dumps(found.to_dict()) if options.json else "\n".join(map(one_line, found.lines())))


def _estimate(options: argparse.Namespace) -> None:
    from ccfdesk.analysis.justification.estimation import estimate_from_events
    from ccfdesk.formats.field_events import read_field_events

    events, doubts = read_field_events(options.table)
    problems = [Problem("warning", "unread", doubt) for doubt in doubts]
    try:
        estimate = estimate_from_events(events, options.size)
    except InputError as error:
        raise error.at(options.table) from None
    print(
        json.dumps(
            estimate.to_dict() | {"problems": [p.to_dict() for p in problems]}, allow_nan=False
        )
        if options.json
        else "\n".join(estimate.lines())
    )
    _print_problems(problems)


def _print_problems(problems: Iterable[Problem]) -> None:
    sys.stdout.flush()
    for problem in problems:
        accepted = "" if problem.accepted is None else f" Accepted: {one_line(problem.accepted)}"
        print(f"{problem.severity}: {problem.message}{accepted}", file=sys.stderr)
