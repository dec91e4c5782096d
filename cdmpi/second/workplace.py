"""The folder in which the second program works: its compiled programs, and work that is split into parts."""

import fcntl
import os
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from hashlib import sha256
from math import inf
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

SOURCES = Path(__file__).parent
MOST_PARTS, PART_BYTES = 1024, 20_000
PROGRESS_SECONDS = 30

Command = Sequence[str | Path]
Source = Callable[[], bytes]  # reads the input of one part


class Failure(Exception):
    """A check has failed, or cannot be made."""


class OutOfTime(Exception):
    """A command was still running at its deadline."""


class Part(NamedTuple):
    """A command, its input, and the file for its output."""

    path: Path
    command: Command
    source: Source


def digest(*texts: object) -> str:
    """Return a short name for some values, so that work on other values is never reused."""
    return sha256(repr(texts).encode()).hexdigest()[:16]


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yield a temporary name, which is renamed to `path` if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.urandom(4).hex()}.draft")
    try:
        yield draft
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _sum_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def _try_to_lock(file: IO[bytes]) -> bool:
    """Lock a file, or return False if another run has. A disk that has no locks must still serve one run."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def _lines_from(path: Path, start: int, stop: int) -> bytes:
    """Return the lines that begin in a range of a file's bytes."""
    with path.open("rb") as file:
        if start:
            file.seek(start - 1)
            file.readline()
        text = file.read(max(0, stop - file.tell()))
        return text if not text or text.endswith(b"\n") else text + file.readline()


def slices(path: Path) -> list[Source]:
    """Cut a file into parts of whole lines, and return a function that reads each part."""
    length = path.stat().st_size
    count = max(1, min(MOST_PARTS, length // PART_BYTES))
    return [
        partial(_lines_from, path, length * at // count, length * (at + 1) // count) for at in range(count)
    ]


class Workplace:
    """A folder for the second program's work, of which `jobs` parts run at once."""

    def __init__(self, path: Path, jobs: int = 1) -> None:
        self.path, self.jobs = path, jobs
        self.has_reused = False  # has this run taken a finished file that another run left?
        self._has_said_so = False
        self._sound: set[Path] = set()  # the files that this run has made or checked, each just once

    @cached_property
    def current(self) -> Path:
        """The subfolder for all that the present C++ sources produce."""
        sources = sorted([*SOURCES.glob("*.h"), *SOURCES.glob("*.cpp")])
        return self.path / digest(*map(Path.read_bytes, sources))

    def tick(self) -> None:
        """Note that the work goes on. A subclass may raise an error here, to stop it."""

    def run(self, command: Command, given: bytes, output: IO[bytes], deadline: float = inf) -> None:
        """Run a command with `given` as its input. `deadline` is a reading of `time.monotonic`."""
        environment = os.environ | {"LC_ALL": "C"}  # so that `sort` goes by bytes
        with TemporaryFile() as source, TemporaryFile() as errors:
            source.write(given)
            source.seek(0)
            with subprocess.Popen(
                command, stdin=source, stdout=output, stderr=errors, env=environment
            ) as own:
                try:
                    while own.returncode is None:
                        if time.monotonic() > deadline:
                            raise OutOfTime
                        with suppress(subprocess.TimeoutExpired):
                            own.wait(0.02)
                        self.tick()
                finally:
                    own.kill()
            if own.returncode:
                errors.seek(0)
                cause = errors.read().decode(errors="replace").strip() or f"status {own.returncode}"
                raise Failure(f"{Path(command[0]).name} failed: {cause}")

    def lines(self, path: Path) -> Iterator[bytes]:
        """Yield the lines of a file, which may be long."""
        with path.open("rb") as file:
            while batch := file.readlines(1 << 18):
                self.tick()
                yield from batch

    def checksum(self, path: Path) -> str:
        found = sha256()
        with path.open("rb") as file:
            while block := file.read(1 << 24):
                self.tick()
                found.update(block)
        return found.hexdigest()

    def count_lines(self, path: Path) -> int:
        return sum(1 for _ in self.lines(path))

    @contextmanager
    def _finishing(self, path: Path) -> Iterator[Path]:
        """Yield a draft of a file, and then keep its checksum beside it."""
        with drafting(path) as draft:
            yield draft
            _sum_file(path).write_text(self.checksum(draft))
        self._sound.add(path)

    def _is_finished(self, path: Path) -> bool:
        """Return whether a file is there and has its checksum. A partial copy, say, has not."""
        with suppress(FileNotFoundError):
            if path not in self._sound and _sum_file(path).read_bytes() == self.checksum(path).encode():
                self._sound.add(path)
                self.has_reused = True
        return path in self._sound

    def program(self, name: str) -> Path:
        """Return the path of one of the C++ programs, and compile it first if need be."""
        path = (self.current / f"{name}-{os.uname().machine}").absolute()
        if not self._is_finished(path):
            compiler = shlex.split(os.environ.get("CXX") or "c++")
            if not shutil.which(compiler[0]):
                raise Failure(f"there is no C++ compiler {compiler[0]!r}. Install one, or name it in CXX")
            flags = ["-std=c++17", "-O3", *(["-mpopcnt"] if os.uname().machine == "x86_64" else [])]
            with self._finishing(path) as draft, TemporaryFile() as output:
                self.run([*compiler, *flags, "-o", draft, SOURCES / f"{name}.cpp"], b"", output)
        return path

    def do(self, part: Part) -> None:
        with self._finishing(part.path) as draft, draft.open("wb") as output:
            self.run(part.command, part.source(), output)

    def do_all(self, title: str, parts: Sequence[Part]) -> None:
        """Do some parts. If that takes long, report the progress under a title, unless it is empty."""
        pool, reported = ThreadPoolExecutor(self.jobs), time.monotonic()
        try:
            for done, _ in enumerate((pool.map if self.jobs > 1 else map)(self.do, parts), 1):
                if title and time.monotonic() > reported + PROGRESS_SECONDS:
                    print(f"{title}: {100 * done // len(parts)}%", file=sys.stderr, flush=True)
                    reported = time.monotonic()
        finally:
            pool.shutdown(cancel_futures=True)

    @contextmanager
    def _alone_at(self, name: str) -> Iterator[None]:
        """Wait until no other run works on a result, and keep them from it until the block ends."""
        self.current.mkdir(parents=True, exist_ok=True)
        with (self.current / f"{name}.lock").open("ab") as file:
            if not _try_to_lock(file):
                print(f"Waiting for another run, which holds {file.name}", file=sys.stderr, flush=True)
                while not _try_to_lock(file):
                    time.sleep(0.1)
                    self.tick()
            yield

    def _say_reuse(self) -> None:
        if self.has_reused and not self._has_said_so:
            note = f"Note: this reuses work that another run left. To start afresh, delete {self.current}"
            print(note, file=sys.stderr, flush=True)
            self._has_said_so = True

    def in_parts(
        self, title: str, name: str, command: Command, sources: Sequence[Source], unique: bool = True
    ) -> Path:
        """Run a command on each input, and sort all its lines into the file `name`. No part is done twice."""
        result, folder = self.current / f"{name}.txt", self.current / f"{name}.parts"
        with self._alone_at(name):
            if not self._is_finished(result):
                folder.mkdir(parents=True, exist_ok=True)
                paths = [folder / f"{at + 1}-of-{len(sources)}" for at in range(len(sources))]
                done = set(filter(self._is_finished, set(folder.iterdir()).intersection(paths)))
                self._say_reuse()
                parts = [Part(path, command, source) for path, source in zip(paths, sources, strict=True)]
                self.do_all(title, [part for part in parts if part.path not in done])
                sort = ["sort", *(["-u"] if unique else []), "-T", str(folder), "--", *map(str, paths)]
                self.do(Part(result, sort, bytes))
                shutil.rmtree(folder)
        self._say_reuse()
        return result
