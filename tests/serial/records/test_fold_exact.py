"""`fold --exact` loses nothing that the table of exact values holds."""

import json

import h5py
import pytest

import cdmpi
from cdmpi.records import exact


@pytest.fixture
def fold(command, tmp_path):
    def search_and_fold(least, bound="window", store_to=None):
        run = tmp_path / f"{least}-{bound}-{store_to}"
        cdmpi.run_enumeration(6, "peak-pit", min_size=least, bound=bound, store_to=store_to, output=run)
        outcome = command("fold", "--exact", run, "--into", tmp_path / "records")
        return outcome, exact.read_index(tmp_path / "records")["h", 6]

    return search_and_fold


def edit_index(tmp_path, old, new):
    index = tmp_path / "records/exact/index.csv"
    assert old in index.read_text()
    index.write_text(index.read_text().replace(old, new))


def test_a_row_is_replaced_only_by_a_wider_search(fold, tmp_path):
    assert [fold(least)[1].least_size for least in (44, 45, 43)] == [44, 44, 43]
    assert min(domain.size for domain in cdmpi.load(tmp_path / "records/exact/h06.txt")) == 43


@pytest.mark.one_in(2)
@pytest.mark.parametrize("flags", [(44,), (45,), (43,), (44, "density")])
def test_a_row_that_the_second_program_repeated_stays(fold, tmp_path, flags):
    fold(44)
    edit_index(tmp_path, ",cdmpi,", ",cdmpi recheck,")
    held = exact.read_index(tmp_path / "records")["h", 6]
    outcome, row = fold(*flags)
    assert outcome.status == 0 and "keeps its own row" in outcome.out and row == held


def test_a_count_that_the_held_row_lacks_is_added(fold, tmp_path):
    _, whole = fold(44)
    edit_index(tmp_path, str(whole.counts[-2]), str(whole.counts[-2]._replace(classes=None)))
    edit_index(tmp_path, ",cdmpi,", ",cdmpi recheck,")
    _, row = fold(44)
    assert (row.counts, row.programs) == (whole.counts, "cdmpi recheck")


def test_a_count_that_differs_is_an_error(fold, tmp_path):
    _, whole = fold(44)
    edit_index(tmp_path, str(whole.counts[-2]), str(whole.counts[-2]._replace(classes=1000)))
    outcome, row = fold(44)
    assert outcome.status == 1 and "disagrees" in outcome.err and row.counts[-2].classes == 1000


def test_a_list_that_differs_is_an_error(fold, tmp_path):
    fold(44)
    domains = list(cdmpi.load(path := tmp_path / "records/exact/h06.txt"))
    cdmpi.save([*domains[:-1], domains[0]], path)
    outcome, _ = fold(44)
    assert outcome.status == 1 and "has other domains in h06.txt" in outcome.err


@pytest.mark.parametrize("check", [",cdmpi recheck,,", ",cdmpi,,5 minutes"])
def test_a_ledger_joins_the_held_row_and_then_stays(fold, tmp_path, check):
    fold(44)
    edit_index(tmp_path, ",cdmpi,,", check)
    held, ledger = exact.read_index(tmp_path / "records")["h", 6], tmp_path / "records/exact/h06.h5"
    assert not ledger.exists()
    for least, store_to in ((44, 4), (44, 5), (44, None), (43, 4)):
        outcome, row = fold(least, store_to=store_to)
        assert outcome.status == 0 and (row.programs, row.sampled) == (held.programs, held.sampled)
        assert ledger.read_bytes() == (tmp_path / "44-window-4/n06.h5").read_bytes()


def test_a_wider_search_must_bring_a_ledger_to_replace_one(fold, command, tmp_path):
    fold(44, store_to=4)
    outcome, row = fold(43)
    assert outcome.status == 1 and "--store-to" in outcome.err and row.least_size == 44
    assert fold(43, store_to=4)[1].least_size == 43
    assert command("verify", tmp_path / "records").status == 0


def test_a_level_with_other_classes_than_the_ledger_is_an_error(fold, tmp_path):
    fold(44, store_to=4)
    change_chain(tmp_path / "records/exact/h06.h5", "id_sum")
    outcome, _ = fold(44)
    assert outcome.status == 1 and "another list for n=5" in outcome.err


@pytest.mark.parametrize("name", ["h06.txt", "h06.h5"])
def test_a_file_that_has_no_row_is_not_written_over(command, tmp_path, name):
    cdmpi.run_enumeration(6, "peak-pit", min_size=44, store_to=4, output=tmp_path / "run")
    (own := tmp_path / "exact" / name).parent.mkdir()
    own.write_text("my notes")
    outcome = command("fold", "--exact", tmp_path / "run", "--into", tmp_path)
    assert outcome.status == 1 and list(own.parent.iterdir()) == [own] and own.read_text() == "my notes"


def test_a_title_above_the_table_is_read_past_and_not_lost(fold, command, tmp_path):
    fold(44)
    edit_index(tmp_path, "function,n,", "My values,,\nExported,today\n\nfunction,n,")
    assert command("verify", tmp_path / "records").status == 0
    outcome, row = fold(43)
    assert outcome.status == 2 and "line 1: this title would be lost" in outcome.err and row.least_size == 44


def test_a_lost_list_is_restored_only_by_the_same_search(fold, tmp_path):
    fold(44)
    (listing := tmp_path / "records/exact/h06.txt").unlink()
    assert fold(45)[1].least_size == 44 and not listing.exists()
    assert fold(44)[0].status == 0 and len(cdmpi.load(listing)) == 5


def change_chain(path, key):
    with h5py.File(path, "r+") as file:
        links = json.loads(file.attrs["chain"])
        links[-2][key] += 1
        file.attrs["chain"] = json.dumps(links)


def change_ledger(path):
    with h5py.File(path, "r+") as file:
        file["ledger"][0, 2] += 1


def change_domain(path):
    with h5py.File(path, "r+") as file:
        file["rules"][0] = file["rules"][1]


def change_size(path):
    with h5py.File(path, "r+") as file:
        file["size"][-1] -= 1


def cut_state(path):
    with h5py.File(path, "r+") as file:
        file.attrs["state"] = file.attrs["state"][:-1]


def change_count(path):
    last = exact.read_index(path.parents[1])["h", 6].counts[-2]
    edit_index(path.parents[2], str(last), str(last._replace(classes=last.classes + 1)))


def save_anew(path):
    path.unlink()
    cdmpi.save(cdmpi.load(path.with_suffix(".txt")), path)


def swap_for(*arguments, **settings):
    def swap(path):
        cdmpi.run_enumeration(*arguments, output=path.parents[2] / "other", **settings)
        path.write_bytes((path.parents[2] / "other/n06.h5").read_bytes())

    return swap


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (change_ledger, "its ledger and its chain disagree"),
        (change_count, "is not the search in the row of h(6)"),
        (cut_state, "its state is damaged"),
        (change_size, "gives the size as 43"),
        (change_domain, "its domains are not those of h06.txt"),
        (swap_for(6, "maximal", min_size=44, bound="window", store_to=4), "is not the search in the row"),
        (swap_for(6, "peak-pit", min_size=44, bound="window"), "went depth first"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "h06.h5"),
        (save_anew, "went depth first"),
    ],
)
def test_verify_checks_a_ledger(fold, command, tmp_path, change, said):
    fold(44, store_to=4)
    assert "its ledger adds up to the counts of h(6)" in command("verify", tmp_path / "records").out
    change(tmp_path / "records/exact/h06.h5")
    outcome = command("verify", tmp_path / "records")
    assert outcome.status == 1 and any(said in line and "FAILED" in line for line in outcome.out.splitlines())
