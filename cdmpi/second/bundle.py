"""Reading the files of a bundle, in its folder. Whatever is malformed is refused, with the cause."""

import json
import re
from collections.abc import Iterator
from itertools import combinations, groupby
from pathlib import Path
from typing import NamedTuple

from .claim import Claim
from .levels import MASKS
from .shapes import Fields, fits, require
from .words import in_words
from .workplace import SOURCES, Failure, Workplace

CLAIM, DOMAINS, CHECKSUMS = Path("claim.json"), Path("domains.txt"), Path("SHA256SUMS")
_FIELDS: Fields = {
    "claim": (dict, "a JSON object"),
    "sizes": (
        lambda own: fits(own, dict) and fits([*own.values()], [range(1, 2**63)]),
        "the number of classes of each size that occurs",
    ),
    "lower_levels": ([(int, int, int)], "a list of [n, least size, classes]"),
}


class Stated(NamedTuple):
    """A claim, with the counts that go with it."""

    claim: Claim
    sizes: dict[str, int]  # how many classes have each size
    lower_levels: list[list[int]]  # the n, the least size and the classes of levels that cdmpi counted

    @property
    def sentence(self) -> str:
        return in_words(self.claim, sum(self.sizes.values()))


def check_sums(workplace: Workplace) -> int:
    """Check the files that SHA256SUMS lists, which must include all that matter. Return their number."""
    names = set()
    for number, line in enumerate(CHECKSUMS.read_text(encoding="utf-8", errors="replace").splitlines(), 1):
        if not (row := re.fullmatch(r"([0-9a-f]{64})  ([^\0]+)", line)):
            raise Failure(f"{CHECKSUMS}, line {number}: expected a checksum, two spaces and a file's name")
        if workplace.checksum(Path(row[2])) != row[1]:
            raise Failure(f"{row[2]} has changed since the bundle was made")
        names.add(row[2])
    sources = (path for end in ("py", "h", "cpp", "csv") for path in SOURCES.glob(f"[!.]*.{end}"))
    needed = {str(CLAIM), str(DOMAINS), "README.md", "Makefile", *(f"second/{one.name}" for one in sources)}
    if missing := sorted(needed - names):
        raise Failure(f"{CHECKSUMS} leaves out {', '.join(missing)}")
    return len(names)


def read_claim() -> Stated:
    """Return what claim.json states."""
    try:
        own = json.loads(CLAIM.read_bytes())
    except (ValueError, RecursionError) as error:
        raise Failure(f"{CLAIM} is not JSON: {error}") from None
    require(own, _FIELDS, str(CLAIM))
    claim = Claim.from_json(own["claim"])
    if claim.maximum and not own["sizes"]:  # an empty list would only show that the maximum is lower
        raise Failure(f"{CLAIM} states a maximum, but no domain that attains it")
    return Stated(claim, own["sizes"], own["lower_levels"])


def read_domains(n: int) -> Iterator[bytes]:
    """Yield each domain of domains.txt as a line, with the size that the comments before it state."""
    triples = [" ".join(map(str, triple)) for triple in combinations(range(1, n + 1), 3)]
    comments = ""
    with DOMAINS.open(encoding="utf-8", errors="replace") as file:
        for is_comment, group in groupby(enumerate(file, 1), lambda row: row[1].startswith("#")):
            numbers, rows = zip(*group, strict=True)
            if is_comment:
                comments = "".join(rows)
                continue
            place = f"{DOMAINS}, from line {numbers[0]}"
            named, rules = zip(*(row.strip().rpartition(" ")[::2] for row in rows), strict=True)
            if list(named) != triples or not set(rules) <= set(MASKS):
                raise Failure(f"{place}: expected one rule for each triple in turn")
            size = " ".join(re.findall("(?m)^# size: (.*)", comments))
            if not re.fullmatch("[1-9][0-9]*", size):  # search.cpp would not compare a 0
                raise Failure(f"{place}: expected one `# size:` before the domain, with its number of orders")
            yield f"{size} ".encode() + bytes(ord("0") + MASKS[rule] for rule in rules) + b"\n"
