"""The command that shows a whole visit."""

from pathlib import Path
from typing import Annotated

import typer

from assr_rig.cli.common import Json, finish, plain_errors


def visit(
    session: Annotated[Path, typer.Argument(help="Any session folder of the visit.")],
    scale: Annotated[str | None, typer.Option(help="For the degree of a loss: WHO (default), ASHA or BSA.")] = None,
    as_json: Json = False,
) -> None:
    """Show a patient's sessions of one day together: air, bone, ABR, a suggested degree, and what to test next."""
    from assr_rig.cli.visit_tables import show_visit
    from assr_rig.results.visit import VisitResults
    from assr_rig.workflows.visit import visit_of

    with plain_errors(as_json):
        found = visit_of(session, scale)
    finish(VisitResults.of(found), as_json, show_visit)
