from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from ..engine import signals
from ..engine.console import Console
from ..engine.launch import Team, launch
from ..search import config as configs
from ..search.estimate import dry_run
from ..search.run import extend
from . import flags


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("config", type=Path, help="a YAML file; see configs/reference.yaml")
    parser.add_argument("--output", type=Path, metavar="DIR", help="use this folder, not the config's")
    flags.add_running(parser)


def run(arguments: Namespace) -> int:
    console = Console(arguments.progress)

    def main(team: Team) -> int:
        given = {key: getattr(arguments, key) for key in ("output", "wall_time", "checkpoint_every")}
        config = replace(
            configs.load(arguments.config), **{key: value for key, value in given.items() if value}
        )
        if arguments.dry_run:
            signals.uninstall()
            dry_run(config, team, console.say)
        else:
            extend(config, team, console)
        return 0

    return launch(main)
