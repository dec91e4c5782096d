"""Packed domains, pools, tiles and the dealing of units, each against a plain version."""

import random
from collections import Counter
from fractions import Fraction

import brute
import numpy as np
import pytest

import cdmpi
from cdmpi._kernels.domains.lattice import Lattice
from cdmpi._kernels.lists.collector import Collector
from cdmpi._kernels.lists.layout import Layout
from cdmpi._kernels.lists.packing import StepPacking
from cdmpi._kernels.lists.pool import Pool
from cdmpi._kernels.merge import groups
from cdmpi.constructions import schemes
from cdmpi.engine.jobs.dealer import REPORT, Dealer
from cdmpi.engine.jobs.step import no_tick
from cdmpi.engine.lists import packings
from cdmpi.engine.lists.candidates import Candidates
from cdmpi.engine.lists.quota import Quota
from cdmpi.engine.ranks.team import Team


def pack(layout, domains):
    collector = Collector(Pool(layout, 0, 0), no_tick)
    lines = bytearray(b"".join(collector.packed(domain._lattice) for domain in domains))
    return np.frombuffer(lines, np.uint8).reshape(-1, layout.width)


def check_round_trip(packing, domains):
    layout = Layout(packing, False, True)
    packed = pack(layout, domains)
    assert layout.sizes(packed).tolist() == [domain.size for domain in domains]
    for line, domain in zip(packed, domains, strict=True):
        assert (
            layout.lattice_of(line).step_list() == Lattice.from_code(domain.n, domain._form.code).step_list()
        )


@pytest.mark.parametrize("packing", [StepPacking, packings.by_rules, packings.by_orders])
def test_full_ideals_come_back_from_every_packing(whole_run, packing):
    check_round_trip(packing(6), cdmpi.load(whole_run / "n06.h5")[::20])
    for n in (3, 33, 65, 128):
        check_round_trip(packing(n), [schemes.fishburn(n)])


def test_any_domain_comes_back_from_its_orders_on_triples():
    rng = random.Random(1)
    domains = [cdmpi.Domain.from_rules(brute.random_rules(rng, 6, 0.8), 6) for _ in range(200)]
    check_round_trip(packings.by_orders(6), [domain for domain in domains if domain.size])


@pytest.mark.parametrize(
    "quota", [Quota(), Quota(1), Quota(70), Quota(None, 17), Quota(500, 1, Fraction(4, 5))]
)
def test_candidates_keep_the_largest_with_their_least_history(whole_run, quota):
    """Fingerprints are cut to two bits, so that nothing can rest on them."""
    layout, rng = Layout(StepPacking(5), False, True), np.random.default_rng(2)
    domains = cdmpi.load(whole_run / "n05.h5")
    drawn = rng.integers(0, len(domains), 1000)
    packed = pack(layout, domains)[drawn]
    fields = layout.fields(packed)
    fields["id"] &= np.uint64(3 << 40)
    fields["pass"] = rng.integers(0, 1000, len(drawn))
    candidates = Candidates(Team(), layout, quota)
    candidates.add(packed)
    level = candidates.finish()

    first = {index: fields["pass"][drawn == index].min() for index in set(drawn.tolist())}
    ranked = sorted(
        first, key=lambda i: (-domains[i].size, domains[i]._form.ident & 3 << 40, domains[i]._form.code)
    )
    least = max(quota.least, quota.share * domains[ranked[0]].size, domains[ranked[: quota.keep][-1]].size)
    expected = [index for index in ranked if domains[index].size >= least]
    assert layout.tables(level.local) == [domains[index]._realised for index in expected]
    assert level.fields["pass"].tolist() == [first[index] for index in expected]


@pytest.mark.parametrize("side", [1, 4, 100])
def test_tiles_hold_each_pair_with_a_pending_parent_once(side):
    rng = np.random.default_rng(5)
    keys, pending = 2 * rng.integers(1, 12, 60), rng.random(60) < 0.4
    keyed = np.column_stack([keys, np.arange(60) + groups.USED * ~pending]).astype(np.uint64)
    pairs, rows = Counter(), []
    count, tiles = groups.find_tiles(keyed, side)
    for word in groups.tile_words(keyed.ravel()[:count].view(np.int64), tiles).tolist():
        rows = [] if word & groups.OPENS_TILE else rows
        pairs.update(frozenset((row, word >> groups.MARK_BITS)) for row in rows if word & groups.IS_COLUMN)
        rows += [word >> groups.MARK_BITS] * bool(word & groups.IS_ROW)
    wanted = [
        (a, b) for a in range(60) for b in range(a) if keys[a] == keys[b] and (pending[a] or pending[b])
    ]
    assert pairs == Counter(map(frozenset, wanted))


@pytest.mark.parametrize("seed", range(8))
def test_the_dealer_hands_out_every_position_once(seed):
    """Ranks of any speed, which are told now and then to wind down."""
    rng, ranks = random.Random(seed), 2 + seed
    todo, done = [(0, 700), (900, 5000)], Counter()
    dealer, reports = Dealer(todo, range(seed % 2, ranks), 1, 200), np.zeros(ranks, REPORT)
    while undone := dealer.undone(reports):
        assert sum(stop - start for start, stop in undone) + done.total() == 4800
        deal = dealer.deal(reports, rng.random() < 0.1)
        assert not deal.units[: seed % 2].any()
        for report, unit, withdrawn in zip(reports, deal.units, deal.withdrawn, strict=True):
            assert not (unit.any() and report["queued"].any())
            report["queued"] = unit if unit.any() or withdrawn else report["queued"]
            report["finished"], report["seconds"], report["elapsed"] = (
                0,
                rng.random() / 100,
                rng.random() / 100,
            )
            for _ in range(rng.randrange(3)):
                done.update(range(*report["current"]))
                report["finished"] += report["current"][1] - report["current"][0]
                report["current"], report["queued"] = report["queued"], 0
    assert done == Counter(position for span in todo for position in range(*span))
