"""The command line. Each command loads only what it needs: numpy, Qt, matplotlib, typst."""

import argparse
import io
import json
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from ccfdesk.analysis.results import DEFAULT_POINTS
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.bundled import EXAMPLES
from ccfdesk.formats import storage
from ccfdesk.formats.plain_text import summary
from ccfdesk.model.document import MODEL_NAMES
from ccfdesk.model.errors import InputError, one_line, suggestion
from ccfdesk.progress import terminal_progress
from ccfdesk.version import __version__

_COMMANDS = {
    "analyse": "print the figures, the groups and the problems",
    "sweep": "print Q_s and PFD_avg against β, as CSV",
    "report": "write the PDF report",
    "convert": "write the drawing as .ccfdesk, .xml (Open-PSA), .svg, .png or .xlsx",
    "estimate": "print β, the MGL letters and the α factors of a table of field events",
}
_FILE_HELP = "a drawing, a report, an equipment list, or the .xml files of an Open-PSA model"


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no β
    try:
        if words and words[0] in _COMMANDS:
            options = _command_parser().parse_args(words)
            status: int = options.run(options) or 0
            sys.stdout.flush()
            return status
        if words == ["self-test"]:
            from ccfdesk.self_test import self_test

            return int(not self_test())
        return _open_window(words)
    except InputError as error:
        print(f"ccfdesk: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("ccfdesk: Out of memory. Analyse parts of the drawing separately.", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as with `| head`; stop Python from flushing into it again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130


def _command_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ccfdesk")
    commands = parser.add_subparsers()
    made = [
        commands.add_parser(name, description=purpose, allow_abbrev=False)
        for name, purpose in _COMMANDS.items()
    ]
    for command, run in zip(made, (_analyse, _sweep, _report, _convert, _estimate), strict=True):
        command.set_defaults(run=run)
    analyse, sweep, report, convert, estimate = made
    for command in (analyse, sweep, report, convert):
        command.add_argument("files", metavar="FILE", type=Path, nargs="+", help=_FILE_HELP)
        command.add_argument("--top", metavar="ID", help="the gate or node to take as the system")
    for command in (analyse, sweep, estimate):
        command.add_argument("--json", action="store_true", help="print JSON at full precision")
    for command in (analyse, sweep):
        command.add_argument("--model", choices=MODEL_NAMES, help="replaces the document's model")
        command.add_argument("--pfh", action="store_true", help="add the exact PFH")
    analyse.add_argument("--beta", type=float, metavar="X", help="a sweep value, such as 0.1")
    analyse.add_argument("--mission-time", type=float, metavar="H", help="in hours")
    analyse.add_argument("--methods", action="store_true", help="add the standards' formulas")
    analyse.add_argument("--verdict", action="store_true", help="add the SIL verdict and trips")
    analyse.add_argument(
        "--check", action="store_true", help="exit with 1 unless the target is met"
    )
    analyse.add_argument("--cut-sets", type=int, metavar="N", help="add the N most probable")
    analyse.add_argument("--importance", action="store_true", help="add importance measures")
    sweep.add_argument("--points", type=int, default=DEFAULT_POINTS, metavar="N")
    sweep.add_argument("--resource", metavar="ID", help="scale only this resource's groups")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf")
    convert.add_argument("output", metavar="OUT", type=Path)
    estimate.add_argument("table", metavar="TABLE", type=Path, help="a CSV or XLSX file")
    estimate.add_argument("--size", type=int, metavar="N", help="map the events to a group of N")
    return parser


def _open_window(words: list[str]) -> int:
    listing = "\n".join(f"  {name:9} {purpose}" for name, purpose in _COMMANDS.items())
    listing += "\n  self-test check this installation"
    parser = argparse.ArgumentParser(
        prog="ccfdesk",
        usage="ccfdesk [FILE]\n       ccfdesk COMMAND FILE [options]",
        description="Opens the window, on FILE if one is given.",
        epilog=f"commands, which need no display (see ccfdesk COMMAND --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", type=Path, nargs="?")
    parser.add_argument("--example", choices=EXAMPLES, help="open an example")
    parser.add_argument("--version", action="version", version=f"ccfdesk {__version__}")
    if len(words) > 1 and words[0].isalpha() and not Path(words[0]).exists():
        hint = suggestion(words[0], _COMMANDS) or f" There are: {', '.join(_COMMANDS)}."
        raise InputError(f"There is no command {words[0]}.{hint}")
    options = parser.parse_args(words)

    from ccfdesk.desk.display import why_no_window

    if obstacle := why_no_window():
        raise InputError(
            f"{obstacle}\nThese commands need no display:\n  ccfdesk analyse FILE\n"
            "  ccfdesk sweep FILE\n  ccfdesk report FILE -o OUT.pdf"
        )

    from ccfdesk.desk.app import run

    return run(options.file, options.example)


def _analyse(options: argparse.Namespace) -> int:
    from ccfdesk import api

    options.verdict |= options.check

    parts = ("beta", "pfh", "methods", "verdict", "cut_sets", "importance")
    with api.opened(options.files, options.model, options.mission_time, options.top) as drawing:
        with terminal_progress():
            result, refusals = api.analysis(drawing, *(getattr(options, part) for part in parts))
        if options.json:
            print(json.dumps(result.to_dict(), allow_nan=False))
        else:
            lines = [*summary(result)]
            for part in (result.methods, result.assessment):
                lines += ["", *part.lines()] if part else []
            print("\n".join(map(one_line, lines)))
            _print_problems(result.problems)
        if refusals:
            raise refusals[0]
    if not (options.check and result.assessment) or result.assessment.verdict.meets_target:
        return 0
    verdict = result.assessment.verdict
    print(
        f"ccfdesk: {verdict.headline if verdict.target else 'No target is set'}.", file=sys.stderr
    )
    return 1


def _sweep(options: argparse.Namespace) -> None:
    from ccfdesk import api

    names = ("model", "top", "points", "resource", "pfh")
    with terminal_progress():
        sweep = api.sweep(options.files, **{name: getattr(options, name) for name in names})
    if options.json:
        print(json.dumps(sweep.to_dict(), allow_nan=False))
    else:
        print(",".join(columns := sweep.to_dict()))
        for row in zip(*columns.values(), strict=True):
            print(",".join(map(repr, row)))
    _print_problems(sweep.problems)


def _report(options: argparse.Namespace) -> None:
    from ccfdesk import api
    from ccfdesk.report.pdf import report_of

    if options.output.suffix.lower() != ".pdf":  # also keeps a slip from replacing the drawing
        raise InputError(f"{options.output}: The report's name must end in .pdf.")
    with terminal_progress() as say, api.opened(options.files, top=options.top) as drawing:
        content, problems = report_of(drawing.assessment(), say)
    storage.write_atomically(options.output, content)
    _print_problems((*drawing.problems, *problems))


def _convert(options: argparse.Namespace) -> None:
    from ccfdesk import api
    from ccfdesk.report.conversion import FILE_TYPES, converted

    if (file_type := options.output.suffix[1:].lower()) not in FILE_TYPES:
        raise InputError(f"{options.output}: The name must end in .{', .'.join(FILE_TYPES)}.")
    if file_type != "ccfdesk" and options.output.resolve() in map(Path.resolve, options.files):
        raise InputError(f"{options.output}: That would overwrite the input.")
    with terminal_progress(), api.opened(options.files, top=options.top) as drawing:
        content, problems = converted(drawing.assessment(), file_type)
    storage.write_atomically(options.output, content)
    _print_problems((*drawing.problems, *problems))


def _estimate(options: argparse.Namespace) -> None:
    from ccfdesk.analysis.justification.estimation import estimate_from_events
    from ccfdesk.formats.field_events import read_field_events

    events = read_field_events(options.table)
    try:
        estimate = estimate_from_events(events, options.size)
    except InputError as error:
        raise error.at(options.table) from None
    print(
        json.dumps(estimate.to_dict(), allow_nan=False)
        if options.json
        else "\n".join(estimate.lines())
    )


def _print_problems(problems: Iterable[Problem]) -> None:
    sys.stdout.flush()
    for problem in problems:
        accepted = "" if problem.accepted is None else f" Accepted: {one_line(problem.accepted)}"
        print(f"{problem.severity}: {problem.message}{accepted}", file=sys.stderr)
