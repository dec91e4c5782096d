"""`cdmpi recheck`: repeat a finished complete search with the second program."""

import re
import secrets
import sys
import textwrap
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from functools import partial
from math import inf
from pathlib import Path

from ..engine.ranks import signals
from ..engine.ranks.launch import launch_search
from ..engine.ranks.team import Team
from ..errors import InputError
from ..questions import defined
from ..questions.keys import OF_A_DOMAIN
from ..recheck import first, sample, whole
from ..recheck.ranks import TeamWorkplace, as_cdmpi_errors
from ..recheck.stored import StoredSearch
from ..second import certificates
from ..second.bounds import plan_for
from . import flags


def positive_minutes(text: str) -> float:
    """Read the value of `--minutes`."""
    if not re.fullmatch(r"\d{0,6}\.?\d{1,6}", text, re.ASCII) or not float(text):
        raise ArgumentTypeError(f"{text!r} is not a positive number of minutes, such as 20 or 0.5")
    return float(text)


def configure(parser: ArgumentParser) -> None:
    """Add the arguments of `cdmpi recheck`."""
    parser.add_argument("folder", type=Path, metavar="RUN", help="the output folder of `cdmpi enumerate`")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--minutes",
        type=positive_minutes,
        metavar="M",
        help="check only a sample, for so many minutes on each rank",
    )
    instead.add_argument(
        "--certificates", action="store_true", help="only prove the certificates that the search rests on"
    )
    parser.add_argument(
        "--work",
        type=Path,
        metavar="DIR",
        help="where the work is kept (default: RUN/recheck). Runs that share it prove each certificate once",
    )
    parser.add_argument("--seed", type=flags.natural, metavar="S", help="of the sample (default: a new one)")
    flags.add_define(parser)


def shares_work(_arguments: Namespace) -> bool:
    """Return whether all the ranks of a job take part in the command."""
    return True


def _say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, flush=True)


def _repeat(workplace: TeamWorkplace, search: StoredSearch, passes: first.Test) -> Iterator[str]:
    yield from whole.repeat(workplace, search, passes)
    yield from certificates.prove(workplace, plan_for(search.claim))
    yield from search.caveats
    yield f"Confirmed: {search.result}"


def _sample(workplace: TeamWorkplace, search: StoredSearch, passes: first.Test, arguments: Namespace) -> None:
    team = workplace.team
    seed = team.broadcast(secrets.randbelow(10**6) if arguments.seed is None else arguments.seed)

    def prepare() -> None:
        workplace.program("search")
        _say([f"The claim: {search.result}", f"A sample with the seed {seed}."])

    workplace.lead(prepare)
    workplace.advice = "The sample is lost."
    with as_cdmpi_errors(), team.together():  # a difference on one rank ends all of them at once
        workplace.check_visible()
        own = sample.take(workplace, search, passes, 60 * arguments.minutes, seed, (team.rank, team.size))
    if findings := team.gather_objects(own):
        _say(text if "\n" in text else textwrap.fill(text, 110) for text in sample.report(search, findings))


def _recheck(arguments: Namespace, team: Team) -> None:
    search = team.on_first(partial(StoredSearch.open, arguments.folder))
    workplace = TeamWorkplace(arguments.work or search.folder / "recheck", team)
    if arguments.certificates:
        workplace.lead(lambda: _say(certificates.prove(workplace, plan_for(search.claim))))
        return
    keys = defined.with_files(OF_A_DOMAIN, arguments.define, team)
    with team.together():
        others = first.other_functions(search, keys)
        passes = first.remaining_test(search.claim, keys, search.declared)
    for name in () if team.rank else others:
        note = f"`{name}` is not the function that the search had, or Python is another. A difference may be"
        print(f"cdmpi: note: {note} due to that, and an agreement is about yours", file=sys.stderr)
    if arguments.minutes:
        _sample(workplace, search, passes, arguments)
    else:
        workplace.lead(lambda: _say(_repeat(workplace, search, passes)))


def run(arguments: Namespace) -> int:
    """Run `cdmpi recheck`, and return its exit status."""
    if arguments.seed is not None and not arguments.minutes:
        raise InputError("--seed is for a sample, so it needs --minutes")
    signals.install()
    return launch_search(partial(_recheck, arguments), inf)
