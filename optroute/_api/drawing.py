"""Drawing a result."""

import os
from collections.abc import Mapping
from typing import Any

from optroute._api.files import document_of, load_certificate, load_ranking
from optroute._api.verifying import replayed
from optroute._errors import InputError, shown, unknown
from optroute.columns.lookup import column_named, column_of
from optroute.drawing.figures import checked_kind, figure_of, kinds_of, rendered
from optroute.drawing.pages import for_notebook, page_of, page_of_pages
from optroute.drawing.scenes import Drawing
from optroute.formats.rankings import is_ranking
from optroute.formats.text import FilePath, check_writable, write_bytes, write_text
from optroute.problems.certificate import Certificate
from optroute.problems.ranking import Ranking
from optroute.problems.result import Comparison
from optroute.problems.trade_off import TradeOff

_FORMS = ("svg", "png", "pdf", "html")


def draw(
    result: Any,
    output: FilePath | None = None,
    kind: str | None = None,
    *,
    model: str | None = None,
    max_depth: int | None = None,
) -> Any:
    """Draw a result as a picture, or as a web page that steps through its schedule.

    Pictures need the extra "draw", and the page needs no extra. docs/guides/drawing.md describes
    each kind.

    Args:
        result: A `Result`, `Comparison`, `TradeOff`, `Certificate` or `Ranking`, or its JSON form
            or file.
        output: A file whose name ends in .svg, .png or .pdf for a picture, or in .html for a page.
            By default no file is written.
        kind: What to show. A result may have "schedule", "overview" (a mapping), "time-line"
            (reversals or Hamiltonian routing), "circuit" (a transposition), "distribution"
            (a worst case) and "gap" (the bounds over time). The other inputs have "comparison",
            "trade-off", "distribution" and "profile", in the order above. The default suits the
            input.
        model: For a comparison, the model whose result is to be drawn alone.
        max_depth: For a trade-off, a depth. The best result within it is drawn alone.

    Returns:
        The Matplotlib figure, or None for a page.

    Raises:
        InputError: The input cannot be read, an option does not fit it, the file cannot be written,
            or Matplotlib is not installed.
        LimitError: The result is too large to draw.
        VerificationError: The result's solution or figures are wrong.

    Example:
        >>> import optroute
        >>> result = optroute.route("path:3", [2, 1, 0])
        >>> optroute.draw(result, "schedule.html")
    """
    form = None if output is None else checked_form(output)
    item = _chosen(_point(_loaded(result), max_depth), model)
    if isinstance(item, Comparison) and output is not None and form == "html" and kind is None:
        pages = (page_of(own, _drawing_of(own), "schedule") for own in item._results.values())
        write_text(output, page_of_pages(item, pages))
        return None
    drawing = _drawing_of(item)
    if form == "html" and kind is None and "schedule" in kinds_of(item, drawing):
        kind = "schedule"
    kind = checked_kind(item, drawing, kind)
    if output is not None and form == "html":
        write_text(output, page_of(item, drawing, kind))
        return None
    figure = figure_of(item, drawing, kind)
    if output is not None and form:
        write_bytes(output, rendered(figure, form))
    return figure


def checked_form(output: FilePath) -> str:
    """The kind of file, once it is known that it can be written."""
    if (form := os.path.splitext(output)[1][1:].lower()) not in _FORMS:
        raise InputError(f"{shown(os.fspath(output))} must end in .svg, .png, .pdf or .html")
    check_writable(output)
    return form


def _loaded(source: Any) -> Any:
    item = document_of(source)
    if isinstance(item, Mapping) and "worst_ratio" in item:
        return load_certificate(item)
    if is_ranking(item):
        return load_ranking(item)
    return item if isinstance(item, Certificate | Ranking) else replayed(item)


def _point(item: Any, max_depth: int | None) -> Any:
    if max_depth is None:
        return item
    if not isinstance(item, TradeOff):
        raise InputError("only a trade-off has depths to choose from")
    _, swaps = item.swaps_within(max_depth)
    if swaps is None:
        raise InputError(f"this trade-off has no schedule within depth {max_depth}")
    return next(
        result
        for result in (*item.points, item.least_depth, item.fewest_swaps)
        if result.solution.size == swaps and len(result.solution["layers"]) <= max_depth
    )


def _chosen(item: Any, model: str | None) -> Any:
    if model is None:
        return item
    if not isinstance(item, Comparison):
        raise InputError("only a comparison has models to choose from")
    if model not in item._results:
        raise unknown("model", model, item._results)
    return item._results[model]


def notebook_view(item: Any) -> str:
    return for_notebook(item, _drawing_of(item))


def _drawing_of(item: Any) -> Drawing:
    if isinstance(item, Ranking):
        return column_named("route").drawing  # Its chart is the same for every problem.
    item = item.least_depth if isinstance(item, TradeOff) else item
    item = item.swap if isinstance(item, Comparison) else item
    return column_of(item.witness if isinstance(item, Certificate) else item.instance).drawing
