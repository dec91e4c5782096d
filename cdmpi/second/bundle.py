"""Reading the files of a bundle, in its folder. Whatever is malformed is refused, with the cause."""

import re
from collections.abc import Iterator
from itertools import combinations, groupby
from pathlib import Path

from .levels import MASKS
from .workplace import Failure

CLAIM, DOMAINS, CHECKSUMS = Path("claim.json"), Path("domains.txt"), Path("SHA256SUMS")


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
