"""Self-contained web pages. The templates escape all text; only our own figures go in as markup."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.campaigns.gate import Checked
from verify.campaigns.inspection import Inspection
from verify.campaigns.prove import NOT_CHECKED
from verify.campaigns.report import Report
from verify.maths.assumptions import Assumption
from verify.maths.extras import require_extra
from verify.output import findings, inspection
from verify.output.gate import failure_text
from verify.output.napkin import case_lines, napkin


def _render(template: str, **values: Any) -> str:
    require_extra("report")
    import jinja2

    from verify.output import figures

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(figures=figures, napkin=napkin, **values)


def report_page(report: Report) -> str:
    return _render(
        "report.html",
        report=report,
        assumptions=list(Assumption),
        rows=findings.matrix_rows(report.matrix),
        cell_text=findings.cell_text,
        case_lines=case_lines,
        not_checked=NOT_CHECKED,
    )


def inspection_page(found: Inspection, source: str) -> str:
    return _render("inspection.html", found=found, source=source, words=inspection)


def gate_page(outcomes: Sequence[Checked], solver: str, imports: str) -> str:
    failures = [
        (checked.result.claim.id, failure_text(checked, imports)) for checked in outcomes if checked.failure
    ]
    return _render(
        "gate.html", results=[checked.result for checked in outcomes], failures=failures, solver=solver
    )
