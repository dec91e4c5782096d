"""A run, written up as one HTML page that needs no other file."""

import base64
import json
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from .._version import __version__
from ..display.tables import Table
from ..engine.ranks.console import Progress
from ..errors import InputError
from ..formats import files_in, is_result
from ..formats.domains.loading import largest_in
from ..known.published import PAPER
from ..model import drawing
from ..model.domain import Domain
from ..questions.facts import Facts
from ..storage import atomic, misplaced, results
from ..storage.folder import survey
from . import bounds, charts, standing

PROPERTIES_UP_TO = 25
SUBDOMAINS_UP_TO = 20  # as in the paper; each further n doubles the time
DRAWN_BY_DEFAULT = 20
LONGEST_NUMBER = 12  # digits
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Picture:
    """One figure of a report, with its title and caption."""

    name: str
    title: str
    caption: str
    figure: Figure

    @property
    def data_uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(drawing.image(self.figure, "svg")).decode()


def shortened(cell: str) -> str | None:
    """Return a long whole number in scientific notation, rounded down. Return None for any other cell."""
    if not (cell.isdecimal() and len(cell) > LONGEST_NUMBER):
        return None
    return f"{cell[0]}.{cell[1:6]}…·10{str(len(cell) - 1).translate(_SUPERSCRIPTS)}"


def _shown(table: Table) -> list[list[str]]:
    """Return a table's cells for the page, with empty columns dropped and the main columns first."""
    columns = [column for column in zip(*table.cells(), strict=True) if any(column[1:])]
    columns.sort(key=lambda column: column[0] not in ("n", "size", "growth", "peak-pit growth", "status"))
    return [list(row) for row in zip(*columns, strict=True)]


def _property_tables(
    domains: dict[int, Domain], ties: dict[int, int], progress: Progress
) -> tuple[Table, Table]:
    """Return the paper's Tables 2 and 3, for the first of the largest domains at each n."""
    records = {k: s for k, s in (PAPER | {n: domain.size for n, domain in domains.items()}).items() if k >= 8}
    shown = [n for n in domains if 8 <= n <= PROPERTIES_UP_TO] or list(domains)[:1]
    facts = [Facts(domains[n], records) for n in shown]
    keys = ("min_2n", "core", "first", "last", "self_dual", "connected", "diameter")
    header = ("n", "size", "count", "2N1+2N3", "core", "first", "last", "self-dual", "connected", "diameter")

    def cell(own: Facts, key: str) -> object:
        if own.why_not(key):
            return "not computed"
        return ("no", "yes")[own[key]] if isinstance(own[key], bool) else own[key]

    rows = [[f["n"], f["size"], ties.get(f["n"]), *(cell(f, key) for key in keys)] for f in facts]
    small = [own for own in facts if own["n"] <= SUBDOMAINS_UP_TO]
    counted = {
        f["n"]: {line["k"]: line["count"] for line in f["subdomains"]}
        for f in progress.following("subdomains:", small, len(small))
        if f["subdomains"]
    }
    ks = sorted({k for counts in counted.values() for k in counts})
    return Table(header, rows), Table(
        ["n", *(f"k={k}" for k in ks)], [[n, *map(c.get, ks)] for n, c in counted.items()]
    )


def _pictures(
    found: list[standing.Size], proved: standing.Maxima, drawn: Domain, levels: list[results.Summary]
) -> list[Picture]:
    own = next(size for size in found if size.n == drawn.n)
    how = "found by a search" if own.source == standing.FOUND else "loaded from a file"
    pictures = [
        Picture(
            "growth",
            "Growth",
            "Left: the growth bound that each size gives. Right: each size against 4·√5ⁿ⁻³. "
            + bounds.about_sqrt5_curve(proved),
            charts.growth(found),
        ),
        Picture(
            "lattice",
            f"A domain with {drawn.n} alternatives",
            f"It has {own.size} orders, and was {how}. Its status: {standing.status(own, proved)}."
            " Each dot is a prefix set and each line places one alternative; an order is a path from left to"
            " right. Width and colour show the share of all orders that use the line.",
            drawing.lattice(drawn._lattice),
        ),
    ]
    if levels:
        effort = "Wall time and merges spent on each level, excursions aside."
        pictures += [
            Picture("kept", "Sizes kept", "How far below the best the lists reach.", charts.kept(levels)),
            Picture("time", "Time per level", effort, charts.times(levels)),
        ]
    return pictures


def _scope(run: Path, levels: list[results.Summary]) -> str | None:
    """Return what the page says of how complete the levels are."""
    if run.is_dir() and misplaced.faults(run, survey(run)):
        return (
            "Some files do not belong in this run, so domains may be missing. cdmpi inspect names the files."
        )
    return results.scope_of(levels)


def write(
    run: Path, page: Path, draw_n: int | None, figures: Path | None, figure_format: str, progress: Progress
) -> None:
    """Write the report on a run as a page, and perhaps each figure as a file too."""
    largest = largest_in(progress.following("reading:", listed := files_in(run), len(listed)))
    domains = {n: domain for n, domain in largest.items() if isinstance(domain, Domain) and n >= 3}
    if not domains:
        raise InputError(f"{run}: holds no full Condorcet domain to report on")
    drawn = draw_n or min(domains, key=lambda n: abs(n - DRAWN_BY_DEFAULT))
    if drawn not in domains:
        raise InputError(f"{run}: holds no domain with n = {drawn}")
    progress.show("constructions:", 0)
    found = bounds.collect(run, domains, None if run.is_dir() else max(domains))
    levels = [s for path in listed if is_result(path) and (s := results.summarise(path)).count]
    proved = standing.maxima(run)
    pictures = _pictures(found, proved, domains[drawn], levels if run.is_dir() else [])
    properties, subdomains = _property_tables(domains, {level.n: level.ties for level in levels}, progress)
    template = jinja2.Environment(autoescape=True).from_string(
        (files(__package__) / "page.html").read_text("utf-8")
    )
    config = json.loads(levels[-1].attributes.get("config", "{}")) if levels else {}
    html = template.render(
        name=run.resolve().name,
        version=__version__,
        shortened=shortened,
        growth=_shown(bounds.growth_table(found)),
        sizes=_shown(bounds.table(found, proved)),
        properties=_shown(properties),
        subdomains=_shown(subdomains),
        pictures=pictures,
        sources=bounds.notes(found, proved),
        scope=_scope(run, levels),
        config={key: json.dumps(value, ensure_ascii=False) for key, value in config.items()},
    )
    if figures:
        figures.mkdir(parents=True, exist_ok=True)
        for picture in pictures:
            atomic.write_bytes(
                figures / f"{picture.name}.{figure_format}", drawing.image(picture.figure, figure_format)
            )
    atomic.write_bytes(page, html.encode(errors="replace"))
