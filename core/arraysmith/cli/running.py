"""How the commands begin and end."""

import argparse
from collections.abc import Sequence

from arraysmith.analysis.figures import budget_table
from arraysmith.base.errors import InputError
from arraysmith.base.notices import distinct
from arraysmith.base.parameters import not_used
from arraysmith.cli.arguments import request_of
from arraysmith.cli.terminal import print_json, print_rows, print_tables, print_warnings, terminal_job
from arraysmith.design.document import Analysed, Design, Document
from arraysmith.design.settings import IDLE_BAND
from arraysmith.design.summary import figure_rows, metric_rows
from arraysmith.formats.exports import export, target_of
from arraysmith.formats.patterns.writing import write_pattern
from arraysmith.formats.writing import FORMATS
from arraysmith.methods.layouts import LAYOUTS


def opened(parsed: argparse.Namespace) -> Document:
    """The command's file, with the shared options applied."""
    with terminal_job() as job:
        return request_of(parsed).opened(parsed.file, job)


def check_output(parsed: argparse.Namespace, wavelength: float | None) -> None:
    """Refuses an output that could not be written. It is called before the work, so that no search is lost."""
    if not parsed.output:
        return
    target = FORMATS.get(target_of(parsed.output, parsed.to))
    if target and target.in_metres and wavelength is None:
        raise InputError(
            f"cannot write {parsed.output}: it holds physical lengths, so give --wavelength or --frequency"
        )


def keeps_whole_document(parsed: argparse.Namespace) -> bool:
    """Whether the output is one that holds the band and the pinned designs."""
    return bool(parsed.output) and target_of(parsed.output, parsed.to) in ("design", "report")


def write_output(document: Document, parsed: argparse.Namespace) -> list[str]:
    """Writes the file of -o, if there is one, and returns the warnings."""
    if parsed.output:
        return export(document, parsed.output, parsed.to)
    return [not_used("to", "applies only with -o")] if parsed.to else []


def finish(document: Document, parsed: argparse.Namespace, notes: Sequence[str] = ()) -> None:
    """Analyses the design, writes what was asked for, and prints the figures with all warnings and these `notes`."""
    design = document.design
    analysed = Analysed.of(design)
    warnings = [*analysed.warnings, *notes]
    if getattr(parsed, "pattern", None):
        warnings += write_pattern(analysed, parsed.pattern, parsed.step)
    elif getattr(parsed, "step", None) is not None:
        warnings.append(not_used("step", "applies only with --pattern"))
    if parsed.band and not (_was_made_for_band(design, parsed) or keeps_whole_document(parsed)):
        warnings.append(IDLE_BAND)
    warnings = distinct(warnings + write_output(document, parsed))
    if parsed.json:
        print_json(analysed.to_dict() | {"warnings": warnings})
    else:
        print_rows(metric_rows(analysed) + figure_rows(design.figures, design.labels))
        if budget := budget_table(analysed.metrics):
            print("\nBudget")
            print_rows(budget)
        print_tables(design.layout.tables + design.excited.tables)
        print_warnings(warnings)


def _was_made_for_band(design: Design, parsed: argparse.Namespace) -> bool:
    """Whether this very command ran a layout method that allows for the band."""
    step = design.recipe.hardware.layout
    return step is not None and LAYOUTS[step.method].uses_band(step.parameters) and not hasattr(parsed, "file")


def report_written(parsed: argparse.Namespace, warnings: list[str]) -> None:
    """Ends a command whose only result is its file."""
    if parsed.json:
        print_json({"output": str(parsed.output), "warnings": warnings})
    else:
        print_warnings(warnings)
