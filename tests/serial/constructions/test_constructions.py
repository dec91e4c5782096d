"""Constructions, bounds and the report."""

import csv
import io
import shutil
from itertools import combinations, product

import pytest
from helpers import ROOT, sizes

import cdmpi
from cdmpi.constructions import karpov_slinko, products, schemes
from cdmpi.display.tables import Table
from cdmpi.report import bounds

# The paper's Tables 1 and 4.
FISHBURN = [4, 9, 20, 45, 100, 222, 488, 1069, 2324, 5034, 10840, 23266, 49704, 105884, 224720, 475773]
FISHBURN += [1004212, 2115186, 4443896, 9319702, 19503224, 40750884, 84990640]
F4 = schemes.fishburn(4)


def test_schemes():
    assert [schemes.fishburn(n).size for n in range(3, 26)] == FISHBURN
    assert [schemes.set_alternating(n, schemes.odd_set(n)).size for n in range(6, 11)] == [
        42,
        91,
        202,
        437,
        973,
    ]
    for order in schemes.black(6).orders():
        assert all(max(order[:k]) - min(order[:k]) == k - 1 for k in range(1, 7))


def test_replacement_puts_a_block_in_place():
    inner = schemes.black(3)
    expected = {
        tuple(y for x in outer for y in ([b + 1 for b in block] if x == 2 else [x + 2 * (x > 2)]))
        for outer, block in product(F4.orders(), inner.orders())
    }
    assert set(products.replacement(F4, inner, 2).orders()) == expected


def test_s1_and_s2():
    assert (products.s2(F4, F4).size, products.s2(F4, F4, as_printed=True).size) == (162, 108)
    parts = [part for k in range(5) for part in combinations(range(1, 5), k)]
    found = [products.s1(F4, F4, a, b).size for a, b in product(parts, repeat=2)]
    assert (min(found), max(found)) == (90, 182)
    assert products.s1(F4, F4, *products.good_parts(F4, F4)).size == 182


def test_karpov_slinko_chooses_the_best_orders():
    first, second = schemes.set_alternating(5, [2, 3]), F4
    every = max(
        products.karpov_slinko(a, b, u, v).size
        for a, b in product((first, first.dual()), (second, second.dual()))
        for u, v in product(a.orders(), b.orders())
    )
    choice = karpov_slinko.best_of(karpov_slinko.factors([first]), karpov_slinko.factors([second]))
    assert choice.size == choice.build().size == every


def test_karpov_slinko_with_large_factors_is_still_recounted():
    factors = karpov_slinko.factors([schemes.fishburn(23)])
    choice = karpov_slinko.best_of(factors, factors)
    assert choice.size == choice.build().size > FISHBURN[20] ** 2


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "words",
    [
        "fishburn --n 7",
        "black --n 7",
        "set-alternating --n 7 --set even",
        "replacement F F",
        "s1 F F",
        "s1 F F --first-part 1,2 --second-part 2,4",
        "s1 G G",
        "s1 G G --first-part 1,3 --second-part 2,4,5",
        "s2 F F",
        "karpov-slinko F F",
    ],
)
def test_each_construction_can_be_a_start(command, search, tmp_path, words):
    for name, n in (("F", 4), ("G", 8)):
        command("construct", "fishburn", "--n", n, "-o", tmp_path / name)
    arguments = [tmp_path / word if word in ("F", "G") else word for word in words.split()]
    assert command("construct", *arguments, "-o", tmp_path / "seed.txt").status == 0
    assert command("verify", tmp_path / "seed.txt").status == 0
    [seed] = cdmpi.load(tmp_path / "seed.txt")
    run = search(f"n_max: {seed.n + 1}\nkeep: 2\nsweeps: 1\nstart: {tmp_path / 'seed.txt'}")
    assert sizes(run, seed.n + 1)[0] >= 2 * seed.size
    assert command("verify", run).status == 0


def test_bounds_gives_table_4(command, paper_run):
    rows = {
        int(r["n"]): r
        for r in csv.DictReader(io.StringIO(command("bounds", paper_run, "--format", "csv").out))
    }
    assert [int(rows[n]["size"]) for n in range(21, 26)] == [6706421, 15037178, 33162136, 73279872, 160316046]
    assert [rows[n]["source"].split()[1] for n in range(21, 26)] == [
        "10+11",
        "11+11",
        "11+12",
        "12+12",
        "12+13",
    ]
    assert [int(rows[n]["Fishburn"]) for n in range(3, 26)] == FISHBURN
    assert [rows[n]["sqrt5 curve"] for n in (3, 8, 25)] == ["4", "224", "195312500"]
    assert rows[24]["peak-pit growth"].startswith("2.18902")
    for style, mark in (
        ("text", "2.198139 (n=20)"),
        ("markdown", "| coherent | 2.2348803 |"),
        ("markdown", "| 20 | 3168833 |"),
        ("latex", "20 & 3168833 &"),
    ):
        assert mark in command("bounds", paper_run, "--format", style).out


def test_bounds_tries_splits_with_factors_that_the_folder_lacks(command, tmp_path):
    for n in (9, 10):
        shutil.copy(ROOT / f"records/n{n:02d}.txt", tmp_path)
    rows = csv.DictReader(io.StringIO(command("bounds", tmp_path, "--format", "csv", "--up-to", 22).out))
    sizes = {2: 2, 8: 224} | {int(row["n"]): int(row["size"]) for row in rows}
    assert set(range(9, 23)) <= sizes.keys()
    assert all(sizes[a + b - 1] >= sizes[a] * sizes[b] for a in sizes for b in sizes if 10 < a + b - 1 <= 22)


def test_the_papers_split_at_21(command, paper_run):
    outcome = command("construct", "karpov-slinko", paper_run / "n09.h5", paper_run / "n12.h5")
    assert "size=6674931" in outcome.err


def test_bounds_round_down():
    assert bounds.growth(20, 3155366) == "2.198139"
    assert (bounds.root_down(8, 3), bounds.root_down(10**30 - 1, 30)) == ("2.000000", "9.999999")


def test_text_stays_text_in_tables():
    table = Table(["a"], [["=1|<b>_&"]])
    assert table.render("csv").endswith("'=1|<b>_&")
    assert r"=1\|\<b>\_&" in table.render("markdown")
    assert r"\textless{}b\textgreater{}\_\&" in table.render("latex")


def test_the_report_is_one_safe_page(command, search, tmp_path):
    run = shutil.move(search("n_max: 10"), tmp_path / "<script>alert(1)")
    outcome = command("report", run, "--figures", tmp_path / "figures", "--figure-format", "pdf")
    assert outcome.status == 0, outcome.err
    page = (run / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 4
    assert "<td>1104</td>" in page and "href=" not in page
    assert [path.read_bytes()[:4] for path in (tmp_path / "figures").iterdir()] == [b"%PDF"] * 4


def test_a_report_on_one_file_shortens_long_numbers(command, tmp_path, monkeypatch):
    monkeypatch.setattr("cdmpi.analysis.swaps.DIAMETER_BUDGET", 10**6)  # or it takes seconds to give up
    path = shutil.copy(ROOT / "records/n40.txt.gz", tmp_path / "mine.gz")
    assert command("report", path).status == 0
    page, size = (tmp_path / "mine.gz.html").read_text(), str(cdmpi.load(path)[0].size)
    assert f'title="{size}">{size[0]}.{size[1:6]}…·10¹³</summary>{size}<' in page
    assert ">count<" not in page and ">paper<" in page
    assert command("report", path, "-o", path).status == 2


def test_a_report_on_one_result_file_counts_its_ties(command, paper_run, tmp_path):
    assert command("report", paper_run / "n09.h5", "-o", tmp_path / "page.html").status == 0
    assert "<td>9</td><td>492</td><td>2</td>" in (tmp_path / "page.html").read_text()


def test_the_formula_for_fishburns_sizes():
    assert all(schemes.fishburn_size(n) == schemes.fishburn(n).size for n in (*range(3, 40), 127, 128))
