"""The command line. Qt, matplotlib and typst are loaded only by the commands that need them."""

import argparse
import io
import json
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from ccfdesk import api
from ccfdesk.analysis.problems import Problem
from ccfdesk.analysis.solver import DEFAULT_POINTS
from ccfdesk.bundled import EXAMPLES
from ccfdesk.formats import native, storage
from ccfdesk.formats.plain_text import summary
from ccfdesk.model.document import MODEL_NAMES
from ccfdesk.model.errors import InputError, one_line, suggestion
from ccfdesk.version import __version__

_COMMANDS = {
    "analyse": "print the figures, the groups and the problems",
    "sweep": "print Q_s and PFD_avg against β, as CSV",
    "report": "write the PDF report",
    "convert": "write the drawing as .svg, .png or .ccfdesk",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no β
    try:
        if words and words[0] in _COMMANDS:
            options = _command_parser().parse_args(words)
            options.run(options)
            sys.stdout.flush()
            return 0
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
    made = []
    for (name, purpose), run in zip(
        _COMMANDS.items(), (_analyse, _sweep, _report, _convert), strict=True
    ):
        made.append(commands.add_parser(name, description=purpose, allow_abbrev=False))
        made[-1].add_argument("file", metavar="FILE", type=Path)
        made[-1].set_defaults(run=run)
    analyse, sweep, report, convert = made
    for command in (analyse, sweep):
        command.add_argument("--json", action="store_true", help="print JSON at full precision")
        command.add_argument("--model", choices=MODEL_NAMES, help="replaces the document's model")
        command.add_argument("--pfh", action="store_true", help="add the exact PFH")
    analyse.add_argument("--beta", type=float, metavar="X", help="a sweep value, such as 0.1")
    analyse.add_argument("--mission-time", type=float, metavar="H", help="in hours")
    analyse.add_argument("--cut-sets", type=int, metavar="N", help="add the N most probable")
    analyse.add_argument("--importance", action="store_true", help="add importance measures")
    sweep.add_argument("--points", type=int, default=DEFAULT_POINTS, metavar="N")
    sweep.add_argument("--resource", metavar="ID", help="scale only this resource's groups")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf")
    convert.add_argument("output", metavar="OUT", type=Path)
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


def _analyse(options: argparse.Namespace) -> None:
    result = api.analyse(
        options.file,
        model=options.model,
        beta=options.beta,
        mission_time=options.mission_time,
        pfh=options.pfh,
        cut_sets=options.cut_sets,
        importance=options.importance,
    )
    if options.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        print("\n".join(map(one_line, summary(result))))
        _print_problems(result.problems)


def _sweep(options: argparse.Namespace) -> None:
    sweep = api.sweep(
        options.file,
        model=options.model,
        points=options.points,
        resource=options.resource,
        pfh=options.pfh,
    )
    if options.json:
        print(json.dumps(sweep.to_dict(), allow_nan=False))
    else:
        print(",".join(columns := sweep.to_dict()))
        for row in zip(*columns.values(), strict=True):
            print(",".join(map(repr, row)))
    _print_problems(sweep.problems)


def _report(options: argparse.Namespace) -> None:
    from ccfdesk.report.pdf import report_of

    if options.output.suffix.lower() != ".pdf":  # also keeps a slip from replacing the drawing
        raise InputError(f"{options.output}: The report's name must end in .pdf.")
    with api.opened(options.file) as document:
        content, problems = report_of(document)
    storage.write_atomically(options.output, content)
    _print_problems(problems)


def _convert(options: argparse.Namespace) -> None:
    suffix = options.output.suffix.lower()
    if suffix == native.SUFFIX:
        native.save(api.load(options.file), options.output)
    elif suffix in (".svg", ".png"):
        from ccfdesk.report.picture_files import picture_file

        storage.write_atomically(options.output, picture_file(api.load(options.file), suffix[1:]))
    else:
        raise InputError(f"{options.output}: The name must end in .svg, .png or .ccfdesk.")


def _print_problems(problems: Iterable[Problem]) -> None:
    sys.stdout.flush()
    for problem in problems:
        print(f"{problem.severity}: {problem.message}", file=sys.stderr)
