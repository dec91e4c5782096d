"""Print cdmpi/known/own.csv, from a records folder."""

import sys
from pathlib import Path

from cdmpi.display.tables import Table
from cdmpi.known.own import RECORD, Known
from cdmpi.verify import exact, records


def table(folder: Path) -> str:
    """The exact values and the records of a folder, as CSV."""
    rows = [Known(one.function, one.n, one.size, one.bound) for one in exact.read_index(folder).values()]
    rows += [Known(RECORD, record.n, record.size, "") for record in records.read_index(folder).values()]
    return Table(Known._fields, rows).render("csv")


if __name__ == "__main__":
    print(table(Path(sys.argv[1])))
