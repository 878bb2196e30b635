"""`ccfdesk plan`: the cheapest test intervals that keep every target."""

import argparse
import json
from pathlib import Path

from ccfdesk.model.basics.errors import InputError
from ccfdesk.progress import terminal_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a project with test campaigns")
    parser.add_argument("--json", action="store_true", help="print JSON at full precision")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write the project with the plan applied"
    )


def run(options: argparse.Namespace) -> None:
    from ccfdesk import api
    from ccfdesk.analysis.improve.plan import cheapest_plan
    from ccfdesk.analysis.project import ProjectAssessment
    from ccfdesk.formats import native

    if options.output and options.output.suffix.lower() != ".ccfdesk":
        raise InputError(f"{options.output}: The project's name must end in .ccfdesk.")
    with terminal_progress() as say, api.opened(options.file) as opened:
        project = ProjectAssessment(opened.document)
        plan = cheapest_plan(project, say)
    if options.output:
        native.save(plan.applied(opened.document), options.output)
    if options.json:
        print(json.dumps(plan.to_dict(), allow_nan=False))
    else:
        from ccfdesk.formats.terminal import lines_of
        from ccfdesk.present.blocks import TERMINAL, shown_in
        from ccfdesk.present.plan import proposal

        print("\n".join(lines_of(shown_in(TERMINAL, proposal(project, plan, TERMINAL)))))
