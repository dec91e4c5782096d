"""Files as papers and tools print them: each is read right, or refused with its true cause."""

import json
import random
from itertools import permutations

import pytest
import writers
from helpers import DATA

import cdmpi
from cdmpi import InputError
from cdmpi.formats import Hints, read

FIELD = DATA / "field"
SIZES = {
    "1a": [(4, 8)], "1b": [(5, 8)], "1c": [(4, 4)], "2a": [(4, 3)], "2b": [(4, 9)], "3a": [(5, 20)],
    "3b": [(4, 9)], "4a": [(5, 20)], "5": [(4, 9)], "6a": [(5, 20)], "6b": [(4, 9)], "6c": [(4, 9)],
    "6d": [(4, 9), (4, 8)], "6e": [(4, 9)], "6f": [(4, 9)], "6g": [(4, 9)], "6h": [(4, 9)], "7": [(4, 3)],
}  # fmt: skip


def named_orders(path, **hints):
    entries = list(read(path, Hints(**hints)))
    domains = cdmpi.load(path, **hints)
    return [
        {tuple(map(e.name_of, order)) for order in d.orders()} for e, d in zip(entries, domains, strict=True)
    ]


@pytest.mark.parametrize(
    "path", sorted(set(FIELD.iterdir()) - {*FIELD.glob("4b*"), *FIELD.glob("8*")}), ids=lambda p: p.name
)
def test_a_file_from_the_field(command, path):
    case = path.name.partition("_")[0]
    assert [(domain.n, domain.size) for domain in cdmpi.load(path)] == SIZES[case]
    assert command("verify", path).status == (case == "2a")


@pytest.mark.parametrize("hints", [{"orders": "down"}, {"format": "columns"}])
@pytest.mark.parametrize("path", sorted(FIELD.glob("[13]?_*[sg].*")), ids=lambda path: path.name)
def test_a_flag_settles_the_direction(path, hints):
    assert cdmpi.load(path, **hints) == cdmpi.load(path)


@pytest.mark.parametrize(
    "text",
    [
        (FIELD / "4b_cut_short.txt").read_text(),
        "1 2 3\n...\n3 2 1",
        "    0  1  2\n0   1  2  3\n..  .. .. ..\n9   3  2  1",
        "1234, 2134, \u2026, 4321",
        "1 1 ... 3\n2 3 ... 2\n3 2 ... 1",
        "1 & 2 & 3 \\\\\n\\vdots & \\vdots & \\vdots \\\\\n3 & 2 & 1",
        "1 2 3\n2 1 3\n# \u2139 2 more rows",
        '1 2 3\n2 1 3\n [ reached getOption("max.print") -- omitted 2 rows ]',
        "{{1, 2, 3}, <<2>>, {3, 2, 1}}",
    ],
)
def test_a_shortened_list_is_refused(load, text):
    with pytest.raises(InputError, match="left out"):
        load(text)


def test_a_refusal_says_what_works_and_no_flag_that_loses_an_order(command, load, tmp_path):
    for text in ("Dear Sir\nthank you for your letter", "3 1 4 1 5\n9 2 6\n5 3 5 8"):
        with pytest.raises(InputError, match=r"cannot tell what this file holds.*1 2 3 2N3"):
            load(text)
    with pytest.raises(InputError, match=r"Nor does it count the 3 orders"):
        load("4\n1 2 3\n2 1 3\n2 3 1")
    for text in (
        "3 1 2 2 3\n1 2 1 3 2\n2 3 3 1 1",
        "2 1 2 2 3\n2 2 1 3 2\n1 3 3 1 1",
        "3 1 2\n1 2 3\n2 1 3\n2 3 1",
    ):
        (tmp_path / "a.txt").write_text(text)
        outcome = command("verify", tmp_path / "a.txt")
        assert outcome.status and "--columns" not in outcome.err and "--header" not in outcome.err


ODD_NAMES = [
    ["Oak, Red", 'Elm "Old"', "C++", "Plan (B)"],
    ["Grey Owl", "O'Neil", "ash", "Elm"],
    ["a", "A", "1", "2N3"],
    ["# size: 7", "n = 3,", " x\ty ", "\\alpha & $b$"],
    ["\u03b1", "\ufb01n", "a\x07b\nc", '"'],
    ["d", "c", "b", "a"],
    ["2", "1", "4", "3"],
    ["first", "count", "domain", "..."],
    ["=1+1", "@x", "-2", "TRUE"],
    ["Ash", "Elm", "Grey Owl", "Müller"],
    ["a", "b", "c", "d"],
    ["Alien: Covenant", "p=1", "Up", "truncated"],
    ["abc", "bca", "cab", "truncated"],
    ["all", "and", "of", "the"],
    ["etc", "n", "none", "rule"],
]


@pytest.mark.one_in(3)
@pytest.mark.parametrize("names", ODD_NAMES)
def test_whatever_is_written_reads_back_with_its_names(command, tmp_path, names):
    declared = "".join(f"# ALTERNATIVE NAME {x}: {json.dumps(name)}\n" for x, name in enumerate(names, 1))
    orders = list(cdmpi.construct.black(4).orders())
    (source := tmp_path / "a.txt").write_text(declared + writers.lines(orders))
    expected = {tuple(names[x - 1] for x in order) for order in orders}
    for suffix in ("txt", "orders", "soc", "cdl", "csv", "json", "tex", "h5"):
        for words in (["convert", source], ["complete", source, "-o"]):
            assert command(*words, tmp_path / f"b.{suffix}").status == 0
            assert named_orders(tmp_path / f"b.{suffix}") == [expected]
    for suffix in ("orders", "soc", "csv", "json", "tex"):
        for voters in (1, 2, 150):
            command("sample", source, "--voters", voters, "--seed", 1, "-o", tmp_path / f"c.{suffix}")
            [drawn] = named_orders(tmp_path / f"c.{suffix}")
            assert drawn == expected or (voters < 3 and drawn < expected)


@pytest.mark.parametrize("names", ODD_NAMES[:2])
@pytest.mark.parametrize("layout", ["rows", "columns", "header", "json"])
def test_quoted_cells_are_whole_names(tmp_path, names, layout):
    rows = [[names[x - 1] for x in order] for order in cdmpi.construct.black(4).orders()]
    cells = {
        "columns": list(zip(*rows, strict=True)),
        "header": [["id", "r1", "r2", "r3", "r4"], *([at, *row] for at, row in enumerate(rows))],
    }.get(layout, rows)
    for delimiter in ",;\t":
        (path := tmp_path / "a.csv").write_text(
            json.dumps(rows) if layout == "json" else writers.table(cells, delimiter)
        )
        assert named_orders(path) == [set(map(tuple, rows))]


# Every small case, in every layout.

LABELS = {"digits": "12345", "letters": "abcde", "names": ["Ash", "Birch", "Cedar", "Elm", "Fir"]}


@pytest.fixture(scope="module")
def small_cases(maximal_run):
    """The orders of every labelled maximal domain on four alternatives, and of some on five."""
    four = {d.relabel(axis) for d in maximal_run.levels[4] for axis in permutations(range(1, 5))}
    assert len(four) == 495
    rng = random.Random(5)
    five = [d.relabel(rng.sample(range(1, 6), 5)) for d in rng.sample(list(maximal_run.levels[5]), 60)]
    return sorted(list(domain.orders()) for domain in (*four, *five))


@pytest.mark.parametrize("every", [47, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("layout", writers.LABELLED_FORMS)
def test_every_small_case_is_read_right(small_cases, tmp_path, caplog, layout, every):
    path = tmp_path / layout
    for kind, labels in LABELS.items():
        if kind == "names" and "compact" in layout:
            continue
        for orders in small_cases[::every]:
            rows = [tuple(labels[x - 1] for x in order) for order in orders]
            path.write_text(writers.LABELLED_FORMS[layout](rows))
            # The one case that no reader can tell: the rows of a table are orders, and so are its columns.
            is_square = all(sorted(column) == sorted(rows[0]) for column in zip(*rows, strict=True))
            direction = "down" if "columns" in layout else "across" if layout == "rows.tex" else None
            hints = {"orders": direction} if is_square else {}
            assert named_orders(path, **hints) == [set(rows)], path.read_text()


# Titles and gaps, as people type them.


@pytest.mark.parametrize("last", ["etc.", "and so on", "(and 5 more)", ".\n.\n.", "8. d c b a"])
def test_a_list_that_says_it_is_not_whole_is_refused(command, tmp_path, last):
    (path := tmp_path / "a.txt").write_text(f"1. a b c d\n2. b a c d\n3. b c a d\n{last}\n")
    refused = command("verify", path)
    assert refused.status == 2 and "line 4" in refused.err and "left out" in refused.err


@pytest.mark.parametrize("alternatives", ["123", "abc"])
@pytest.mark.parametrize("title", ["Profile", "Table"])
def test_a_numbered_title_is_no_header(tmp_path, title, alternatives):
    a, b, c = alternatives
    blocks = [[(a, b, c), (b, c, a)], [(a, b, c), (c, a, b)]]
    lines = [[f"{title} {at}", *map(" ".join, block)] for at, block in enumerate(blocks, 1)]
    (path := tmp_path / "a.txt").write_text("\n".join(lines[0] + lines[1]))
    assert named_orders(path) == list(map(set, blocks))


def test_columns_of_letters_may_be_double_spaced(tmp_path):
    rows = ["a b b c d", "b a c b c", "c c a d b", "d d d a a"]
    (path := tmp_path / "a.txt").write_text("\n\n".join(rows))
    assert named_orders(path) == [set(zip(*map(str.split, rows), strict=True))]


def test_a_cycle_is_named_as_the_reason_why_there_are_no_rules(command, tmp_path):
    (path := tmp_path / "a.txt").write_text("1 2 3\n2 3 1\n3 1 2\n")
    refused = command("convert", path)
    assert refused.status == 2 and "majority cycle" in refused.err and "--enlarge" not in refused.err


def test_a_domain_with_no_rule_reads_back(tmp_path):
    cdmpi.save(everything := cdmpi.Domain.from_rules({}, n=4), tmp_path / "a.txt")
    assert cdmpi.load(tmp_path / "a.txt") == [everything]


QUOTED = """voter,r1,r2,r3
1,"Oak, Red",Elm,Ash
2,Elm,"Oak, Red",Ash
3,Elm,Ash,"Oak, Red"
4,Ash,Elm,"Oak, Red"
"""


@pytest.mark.parametrize("text", [QUOTED + ",,,\n,,,\n", QUOTED.replace(" ", "\xa0", 1)])
def test_a_name_stays_whole_in_an_untidy_sheet(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text)
    [orders] = named_orders(path)
    assert len(orders) == 4 and ("Oak, Red", "Elm", "Ash") in orders


def test_a_wrong_name_beside_quoted_ones_is_refused(command, tmp_path):
    (path := tmp_path / "a.csv").write_text(QUOTED.replace('"Oak, Red"', "Grey Owl", 1))
    refused = command("verify", path)
    assert refused.status == 2 and "line 2" in refused.err


def test_a_name_that_fills_most_of_a_row_of_columns_is_no_compact_order(tmp_path):
    rows = [
        "Ash Ash Ash Ash Birch Birch Cedar Cedar",
        "Birch Birch Cedar Cedar Cedar Elm Birch Elm",
        "Cedar Elm Birch Elm Elm Cedar Elm Birch",
        "Elm Cedar Elm Birch Ash Ash Ash Ash",
    ]
    (path := tmp_path / "a.txt").write_text("\n".join(rows))
    assert named_orders(path) == [set(zip(*map(str.split, rows), strict=True))]
