"""Files as this field's tools and papers produce them: each gives the right domains, or names the cause."""

import pickle
import random
import re
import signal
import subprocess
import sys

import brute
import cdl
import pytest
import writers
from helpers import DATA
from launching import wait_until

import cdmpi
from cdmpi import Domain, InputError
from cdmpi.model import recount

INPUTS = DATA / "inputs"


def random_domains(seed, count):
    """Rules that CDL has ids for, with their orders, shuffled. There are more orders than alternatives."""
    rng = random.Random(seed)
    while count:
        n = rng.randint(3, 6)
        rules = {
            triple: rng.choice(list(writers.CDL_IDS)[: rng.choice([2, 6])]) for triple in brute.triples(n)
        }
        if len(orders := brute.orders(n, rules)) > n:
            rng.shuffle(orders)
            count -= 1
            yield rules, orders


@pytest.mark.parametrize("name", writers.ORDER_FORMS)
def test_orders_come_back_from_each_form(load, name):
    for _, orders in random_domains(name, 25):
        some = orders[: random.Random(len(orders)).randint(len(orders[0]) + 2, len(orders) + 2)]
        doubtful = name.startswith("columns") and name.endswith("tex") and len(some) == 4
        [domain] = load(writers.ORDER_FORMS[name](some), name, format="columns" if doubtful else None)
        assert list(domain.orders()) == sorted(some)


@pytest.mark.parametrize("name", writers.RULE_FORMS)
def test_rules_come_back_from_each_form(load, name):
    for rules, _ in random_domains(name, 25):
        assert [domain.rules for domain in load(writers.RULE_FORMS[name](rules), name)] == [rules]


@pytest.mark.parametrize("name", writers.MANY_FORMS)
def test_several_domains_come_back_from_each_form(load, name):
    for seed in range(8):
        domains = [orders for _, orders in random_domains(seed, 2 + seed % 3)]
        found = load(writers.MANY_FORMS[name](domains), name)
        assert [list(domain.orders()) for domain in found] == list(map(sorted, domains))


@pytest.mark.parametrize(
    ("name", "n", "sizes"),
    [
        ("merged_nested.json", 4, [8, 8]),
        ("merged_blank_line.txt", 4, [9]),
        ("orders4_b.pkl", 4, [8]),
        ("columns_5x20.txt", 5, [20]),
        ("n2_a.txt", 2, [2]),
        ("trs_lines_4.txt", 4, [9]),
        ("never_letters.txt", 3, [4]),
        ("named_set_cycle.txt", 3, [3]),
        ("numbered0_cycle.txt", 3, [3]),
        *(
            (name, 4, [8])
            for name in ("latex_columns.tex", "indented.json", "orders.npy", "index_orders.csv", "old_a.soc")
        ),
        *((name, 4, [9]) for name in ("rules_dict.txt", "orders.txt.xz")),
    ],
)
def test_files_from_the_field(name, n, sizes):
    assert [(domain.n, domain.size) for domain in cdmpi.load(INPUTS / name)] == [(n, size) for size in sizes]


def test_states_with_scores():
    assert [d.size for d in cdmpi.load(INPUTS / "state_score.pkl", triple_order="lex")] == [20, 16]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("named_set_cycle.txt", "size=3: the triple (1, 2, 3) has a majority cycle"),
        ("numbered0_cycle.txt", "size=3: the triple (1, 2, 3) has a majority cycle"),
        ("size_cut_a.txt", "size=5: the file gives the size as 9"),
        ("size_with_comma.txt", "size=9: the file gives the size as 1009"),
    ],
)
def test_verify_fails_what_is_false(command, name, said):
    outcome = command("verify", INPUTS / name)
    assert outcome.status == 1 and said in outcome.out and " ok" not in outcome.out


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("index_orders.csv", "read as orders: 1 domain; skipped the header on line 1, the column 'no. 1'"),
        ("columns_5x20.txt", "read as orders in columns: 1 domain"),
    ],
)
@pytest.mark.parametrize("action", ["verify", "analyse"])
def test_commands_say_how_they_read_a_file(command, action, name, said):
    assert re.search(said, command(action, INPUTS / name).err)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# size: 1.009\n123", "line 1: cannot check"),
        ("# n: 4\n123\n213", "line 1: n is given as 4"),
        ("123\n213\n# size: 3", "size as 3"),
        ("n = 3, size = 3\n123\n213", "size as 3"),
        ("# size: 2\n# size: 3\n123\n213", "line 2: .*line 1 gives it as 2"),
        ("# size: 5\n# triple order: lex\n[3]", "size as 5"),
        ("# size: 3\n1: 1,2,3\n5: 2,1,3", "size as 3"),
        ("# NUMBER VOTERS: 7\n1: 1,2,3\n5: 2,1,3", "header has NUMBER VOTERS"),
        ('{"size": 3, "orders": [[1, 2, 3], [2, 1, 3]]}', "size as 3"),
        ("size,order\n3,123\n3,213", "size as 3"),
        ("# domain 1\n123\n# domain 2\n", "line 3: .*cut off"),
        ("my own favourite order is 3 1 2\n1 2 3\n2 3 1", "line 1: .*too like data"),
        ("0: 1 2 3\n1: 2 3 1\n7: 2 1 3", "line 1: .*--from soc"),
        ("[[1, 2, 3],\n [2, 1, 3]", "line 1: .*never closed"),
        ("[[1, 2, 3],\n [2, 1, 3]]]", "line 1: .*closes nothing"),
        ("[[1 2 3]\n ...\n [3 2 1]]", "line 2: .*left out"),
        ("[[1, 2, 3], [[2, 1, 3]]]", "check the brackets"),
        ("[" * 5000 + "]" * 5000, "nested more than"),
        ('["a", ' * 5000 + "1" + "]" * 5000, "nested more than"),
        ("cN{a,b,}1\ndN{a,b,d}1", "line 1: expected three"),
        ("{1234, 32 14, 1423}", "line 1"),
        ("1324x1243\n2143\n1234", "line 1"),
        ("dN{a,b,c}3", "not one of the triple"),
        ("[[1, 2, 2, 3], [2, 1, 3, 2], [3, 3, 1, 1]]", "CDL states, or orders"),
        (pickle.dumps([{1, 2, 3}]), "has no order"),
        (b"\x93NUMPY\x01\x00junk", "cannot read this .npy"),
        (b"\xfd7zXZ\x00junk" * 4, "cut-off packed"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_doubtful_or_false_file_gets_its_cause(load, text, cause):
    with pytest.raises(InputError, match=f"domain.txt.*{cause}"):
        load(text)


def test_a_pickle_that_repeats_or_holds_itself_is_refused(load):
    doubled, endless = [1, 2, 3], []
    for _ in range(12):
        doubled = [doubled] * 9
    endless.append(endless)
    for value in (doubled, endless):
        with pytest.raises(cdmpi.LimitError):
            load(pickle.dumps(value))


def test_a_spreadsheets_title_and_remarks_are_no_data(load):
    assert load("My orders,,,\n1,2,3,4\n2,1,3,4")[0].size == 2
    assert load("rule,a,b,c,Remarks\n2N3,1,2,3,checked") == [Domain(3, [23])]
    assert list(load("rank2,rank1\n1,2")[0].orders()) == [(2, 1)]


def test_from_columns_decides_a_square(load):
    rows, columns = (load("1 2 3\n3 1 2\n2 3 1", format=format)[0] for format in (None, "columns"))
    assert (next(rows.orders()), next(columns.orders())) == ((1, 2, 3), (1, 3, 2))


@pytest.mark.parametrize("n", [4, 11])
def test_what_cdl_prints(load, capfd, n):
    library = cdl.CondorcetDomain(n=n)
    trs = library.assign_rule(library.init_trs(), [1, n - 1, n], "2N3")
    for _ in range(2):
        cdl.print_trs(trs)
    printed = capfd.readouterr().out
    assert load(printed) == [Domain.from_rules({(1, n - 1, n): "2N3"})] * 2


def test_flags_may_stand_between_the_files(command, paper_run, tmp_path):
    assert command("convert", paper_run / "n07.h5", "--top", 2, tmp_path / "two.txt").status == 0
    assert len(cdmpi.load(tmp_path / "two.txt")) == 2


def test_verify_with_top_says_what_it_left(command, paper_run):
    assert "nothing after domain 1 was checked" in command("verify", paper_run / "n07.h5", "--top", 1).out


def test_verify_refuses_a_lone_rule_in_little_memory(tmp_path):
    (tmp_path / "d.txt").write_text("1 2 128 1N3")
    code = "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (1 << 29, 1 << 29));"
    words = [
        sys.executable,
        "-c",
        code + "from cdmpi.cli import main; sys.exit(main())",
        "verify",
        tmp_path / "d.txt",
    ]
    result = subprocess.run(words, capture_output=True, text=True)
    assert result.returncode == 1 and "341375 of 341376 triples have no rule" in result.stdout, result.stderr


def test_the_recount_limits_the_sets_of_one_size(monkeypatch):
    monkeypatch.setattr(recount, "MAX_BITS", 1 << 20)
    with pytest.raises(cdmpi.LimitError, match="of one size"):
        recount.count_orders(40, bytes(9880))


def test_term_leaves_no_temporary_file(command, tmp_path):
    command("construct", "black", "--n", 30, "-o", tmp_path / "in.txt")
    job = subprocess.Popen(
        [sys.executable, "-m", "cdmpi", "convert", tmp_path / "in.txt", tmp_path / "out.orders"]
    )
    try:
        wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob(".out*")), job)
    finally:  # left alone, it would write 40 GiB
        job.send_signal(signal.SIGTERM)
    assert job.wait() == 143
    assert [path.name for path in tmp_path.iterdir()] == ["in.txt"]
