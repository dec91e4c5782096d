"""A file with several readings is refused. Each flag that the refusal names reads it, and none is ignored."""

import logging
import re
import shlex

import pytest
from helpers import DATA

import cdmpi
from cdmpi import InputError

DOUBTS = DATA / "doubts"


def sample(case):
    [path] = DOUBTS.glob(f"{case}_*")
    return path


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("1a", r"line 1: .*\*\*1324"),
        ("1b", "line 2: .*<b>Mint"),
        ("1c", "line 1: .*is no order"),
        *((case, "--cells ranks") for case in ("2a", "2b", "2c", "2d", "6b")),
        ("3a", "(?s)--no-header: .*size 4.*--header: .*size 3"),
        ("3b", "line 5: .*`# domain 2` above it; else"),
        ("3c", "--domain-column run"),
        ("3d", "(?s)'valid' ends every order.*--n 4.*--n 3"),
        ("4a", "`size` as 9, but .* 7"),
        ("4b", "--triple-order colex"),
        ("6a", "`<`"),
        ("6c", "forbidden patterns"),
        ("7a", "--header: 1 domain with size 3"),
    ],
)
def test_a_refusal_has_the_true_cause_and_flags_that_work(command, case, cause):
    outcome = command("verify", sample(case))
    assert outcome.status == 2 and re.search(cause, outcome.err) and "--columns" not in outcome.err
    for flags, size in re.findall(r"\n  (--.*): .* size (\d+)", outcome.err):
        assert re.search(rf"size={size}\b", command("verify", sample(case), *flags.split(), "--top", 1).out)


@pytest.mark.parametrize(
    ("case", "flags", "sizes", "status"),
    [
        ("1d", "", [4, 4], 1),
        ("2a", "--cells ranks", [4], 1),
        ("2b", "--cells scores", [4], 1),
        ("3c", "--domain-column run", [2, 2], 0),
        ("3d", "--n 3", [3], 0),
        ("4b", "--triple-order colex", [19, 19, 19], 0),
        ("5a", "", [2], 0),
        ("5b", "", [2], 0),
        ("6b", "--cells ranks", [9], 0),
        ("7b", "", [4], 0),
    ],
)
def test_the_right_reading(command, caplog, case, flags, sizes, status):
    words = shlex.split(flags)
    hints = (
        {words[0][2:].replace("-", "_"): int(words[1]) if words[0] == "--n" else words[1]} if words else {}
    )
    assert [domain.size for domain in cdmpi.load(sample(case), **hints)] == sizes
    assert command("verify", sample(case), *words).status == status
    assert all(record.levelno < logging.WARNING for record in caplog.records)


def test_ranks_and_windows_names_keep_their_names():
    assert (2, 3, 1) in cdmpi.load(sample("2d"), cells="ranks")[0]
    assert cdmpi.load(sample("5b"))[0].names == ("Elm", "Müller", "Oak")


@pytest.mark.parametrize("order", ["cdl", "lex"])
def test_sizes_beside_states_expose_a_wrong_triple_order(order):
    with pytest.raises(InputError, match="--triple-order colex"):
        cdmpi.load(sample("4b"), triple_order=order)


def test_a_triple_order_for_a_file_of_rules_is_named_as_the_cause(load):
    with pytest.raises(InputError, match="give neither --triple-order"):
        load("1 2 3 2N3\n", triple_order="cdl")


TWO = "1 2 3\n2 3 1\n"  # with 3 1 2 these have a cycle


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO + "\n1 2 3\n3 1 2", "--split blanks"),
        (TWO + "Second example\n3 1 2\n3 2 1", "--split titles"),
        (TWO + "# the next one\n3 1 2\n3 2 1", "--split titles"),
        (TWO + "---\n1 2 3\n3 1 2", "--split titles"),
        ("123 231\n123 312", "--split lines"),
        ("[[[1, 2, 3]], [[2, 3, 1]], [[3, 1, 2]]]", "--split lines"),
        ("1 & 2 & 3 \\\\\n3 & 1 & 2 \\\\\n2 & 3 & 1 \\\\", "--orders down"),
        ("1 1 2 2\n2 3 1 3\n3 2 3 1\n\n3 3\n1 2\n2 1", "--split blanks"),
        ("Columns 1 through 2\n1 2\n2 1\n3 3\nColumns 5 through 6\n3 3\n1 2\n2 1", "left out"),
        ("# Oak,Elm,Ash\n" + TWO, "--cells ranks"),
        ("Grey Owl  Red Fox  Blue Jay\n" + TWO, "--cells ranks"),
        ("Oak,Elm,Ash\nGroup A\n" + TWO, "--cells ranks"),
        ("#,Oak,Elm,Ash\n1,1,2,3\n2,3,1,2", "--cells ranks"),
        ('{"ranks": [[1, 2, 3], [2, 3, 1]]}', "--cells ranks"),
        ("A = {1,2,3}\nB = {2,3,1}\nC = {3,1,2}", "line 1: is this an order too"),
        ("X = {a, b, c, d}\na b c\nb a c", "line 1: .*other alternatives"),
        ("3 orders\n" + TWO, "size as 3"),
        ("3 1 2\n# domain 1\n" + TWO, "line 1: .*too like data"),
        (TWO + "0: 3 1 2", "line 3: .*label"),
        ("D1: 123\nD1: 231\nD2: 312", "share a label"),
        ('{"orders": [[1, 2, 3], [2, 3, 1]], "extra": [3, 1, 2]}', "too like data"),
        ('{"orders": [[3, 1, 2]], "orders": [[1, 2, 3], [2, 3, 1]]}', "occurs twice"),
        ('{"orders": [[3, 1, 2]], "Orders": [[1, 2, 3], [2, 3, 1]]}', "keys differ"),
        ("{(1, 2, 3): '2N3', (1, 2, 3): '2N1'}", "occurs twice"),
        ('{"candidates": ["a", "b", "c", "d"], "orders": ["abc", "bac"]}', "n is given as 4"),
        ("123 \\\\ 231 \\\\ \\caption{Mine} 312 \\label{x}", "line 1"),
        ("rank1,rank2,rank3\n1,2,3\nrank3,rank2,rank1\n2,1,3", "this order has"),
        ("[(0, [3, 1, 2]), (1, [1, 2, 3]), (2, [2, 3, 1])]", "list 1: a count of 0, or a row number"),
        ("2: 1 2 3\n0: 3 1 2\n1: 2 3 1", "line 2: a count of 0, or a row number"),
        ("Oak Oak Oak (the best one of all)\nAsh Ash Elm\nElm Fir Ash\nFir Elm Fir", "line 1: .*too like"),
        (TWO + "# note to self\n1 2 3\n3 1 2", "--split none"),
        ("|Oak|Elm|Ash|\n|:-|:-|:-|\n|Elm|Ash|Oak|\n|Ash|Oak|Elm|", "--no-header: 1 domain with size 3"),
        ('{"123": 0, "231": 1, "312": 2}', "row number"),
        ("0: 1 2 3\n1: 2 3 1\n3: 3 1 2\n4: 2 1 3", "row number"),
        ("# D1\n1 2 3\n2 1 3\n\n# D2\n3 2 1\n3 1 2", "--split titles"),
        ("# 1\n1 2 3\n2 1 3\n# 2\n3 2 1\n3 1 2", "--split titles"),
        ("order,dual\n123,321\n213,312\n231,132", "'dual' data"),
        ("rank1,rank2,rank3,rnak4\n1,2,3,4\n2,1,3,4", "'rnak4' data"),
        ("Domain 1,Domain 2\nabc,cba\nbac,cab", "--split columns"),
        ("$D_1$ & $D_2$ \\\\\nabc & cba \\\\\nbac & cab", "--split columns"),
        ("Ann: Oak > Elm > Ash\nBob: Elm > Ash > Oak\nCy: Ash first", "line 3"),
        ("1 2 3\n2 3 1\n3 1 added by Bob", "line 3"),
        ("Oak Elm Ash\nElm Ash Oak\nAsh Oka", "line 3"),
        ("1 2 3 2N3\n1 2 4 2N3\n2 3 4 same as above", "line 3"),
        ('Voters,First,Second,Third\n"1,200",a,b,c\n950,b,c,a', "line 2: .*count"),
        ("Rank,Ann,Bob\n3,c,c\n2,b,a\n1,a,b", "sort the rows"),
        ("lowest,middle,highest\na,b,c\nb,a,c", "which column is best"),
        ("Single peaked preferences\n1 2 3\n2 1 3\n2 3 1", "--cells alternatives"),
        ("a>b>c,3\nb>a>c,2", "has 'c, 3'"),
        ("a > b, c\nb > a, c", "tie"),
    ],
)
def test_a_file_that_could_lose_or_merge_orders_is_refused(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


@pytest.mark.parametrize(
    ("text", "n", "size"),
    [
        ("0,1,2\n1,0,2\n0,1,2", 3, 2),  # the header's order comes again
        ("0,1,2\n1,2,3\n2,1,3", 3, 2),  # the header is no order
        ("1,2,3\n2,3,1\n3,1,2", 3, 3),
        ("Group A\n" + TWO, 3, 2),
        ("Table 1: a domain on 3 alternatives\n1 2 3\n\n2 1 3\nSource: my notes, 2024", 3, 2),
        ("rank1,rank2,rank3\n1,2,3\n2,3,1", 3, 2),
        ("Maximum size profile\na b c\nb a c", 3, 2),
        ("domain rank1 rank2 rank3\nx 1 2 3\nx 2 1 3", 3, 2),
        ("Hiring committee final ranking\nAnn Bob Cy Dave\nBob Cy Ann Dave\nCy Ann Dave Bob", 4, 3),
        ("Single peaked preferences\nOak Elm Ash\nElm Oak Ash", 3, 2),
        ("favourite,second,third\na,b,c\na,c,b", 3, 2),
        ("top,mid,bottom\n1,2,3\n3,2,1", 3, 2),
        ("first,second,third,last updated\na,b,c,2024-01-02\nb,a,c,2024-01-02", 3, 2),
        ('"Star Wars: IV",Up,Jaws\nUp,"Star Wars: IV",Jaws', 3, 2),
        ("order,number of voters\nabc,3\nbca,3\ncab,2", 3, 3),
        ("% comment here\n1 2 3\n2 3 1", 3, 2),
        ("Survey results 2024\n1 2 3\n2 1 3", 3, 2),
        ("Condorcet domain on 4 alternatives with 3 orders\n1234\n2134\n2143", 4, 3),
        ("# maximal, connected, copious, peak-pit\n1 2 3 4\n2 1 3 4", 4, 2),
        ("First name,Last name,rank1,rank2,rank3\nAnn,Lee,a,b,c\nBob,Ray,b,c,a", 3, 2),
        ("# truncated cube\n1 2 3\n# 3 1 2\n2 1 3", 3, 2),
        ('{"orders": [[1, 2, 3], [2, 1, 3]], "names": null}', 3, 2),
        ("x w u z", 4, 1),
        ("R&D > C++ > Plan (B)\nC++ > R&D > Plan (B)", 3, 2),
        ("x1 x2 x3\nx2 x1 x3", 3, 2),
        ("Team #1,Team #2,Team #3\nTeam #2,Team #1,Team #3", 3, 2),
        ("Oak, Red > Elm > Ash\nElm > Oak, Red > Ash", 3, 2),
        ("first,second,third\nsecond,first,third", 3, 2),
        ("# n: 4\na b c valid\nb a c valid\nb c a valid", 4, 3),
        ("a \u227b b \u227b c\nb \u227b a \u227b c\n", 3, 2),
        ("\xc6,\xd8,\xc5\n\xd8,\xc6,\xc5\n".encode("cp1252"), 3, 2),
        ("1\xa02\xa03\n2\xa01\xa03\n".encode("cp1252"), 3, 2),
        ("- - 1\n  - 2\n- - 2\n  - 1", 2, 2),
    ],
)
def test_a_file_that_settles_its_reading_needs_no_flag(load, text, n, size):
    assert [(domain.n, domain.size) for domain in load(text)] == [(n, size)]


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        ("1 2 3 2N3", {"cells": "ranks"}),
        ("1 2 3 2N3", {"orders": "down"}),
        ("1 2 3 2N3", {"header": True}),
        ("1 2 3 2N3", {"split": "columns"}),
        (TWO, {"triple_order": "lex"}),
        (TWO, {"format": "soc"}),
        (TWO, {"n": 4}),
        ("[[1, 2],\n\n[2, 1]]", {"split": "blanks"}),
        (TWO, {"domain_column": "run"}),
        ("# triple order: lex\n[3, 3, 4, 4]", {"triple_order": "colex"}),
        ("# triple order: lex\n[1, 2, 3, 4]", {"format": "orders"}),
        ("[[[1, 2], [2, 1]], [[1, 2], [2, 1]]]", {"split": "none"}),
        ('[{"first": 1, "second": 2}]', {"header": False}),
    ],
)
def test_a_flag_that_does_not_suit_is_refused(load, text, hints):
    with pytest.raises(InputError):
        load(text, **hints)


def test_a_result_file_takes_no_flag(command, paper_run):
    for words in (["verify", "--header"], ["analyse", "--cells", "ranks"], ["convert", "--n", 4]):
        outcome = command(words[0], paper_run / "n05.h5", *words[1:])
        assert outcome.status == 2 and "does not suit" in outcome.err
