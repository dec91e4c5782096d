"""A run or a records folder as Python objects that read only what is asked for."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..errors import InputError
from ..formats import files_in, is_result, n_in_name
from ..formats.domains.loading import load
from ..model.domain import Domain, OrderList
from ..questions import sources
from ..storage import folder as folders
from ..storage import misplaced, results
from .lists import ListedLevel, StoredLevel


class _Levels(Mapping[int, StoredLevel | ListedLevel]):
    def __init__(self, files: dict[int, Path], left_out: dict[int, str], run: "Results") -> None:
        self._files, self._left_out, self._run = files, left_out, run

    def __getitem__(self, n: int) -> StoredLevel | ListedLevel:
        if n in self._left_out:
            raise InputError(
                f"{self._run.folder}: does not stand for n={n}, since {self._left_out[n]}."
                " To take the rows as they are, use open_run(run.folder, as_stored=True)"
            )
        path = self._files[n]
        if is_result(path):
            return StoredLevel(path, self._run._owner, self._run._as_stored)
        return ListedLevel(sorted(enumerate(load(path)), key=lambda one: -one[1].size), path)

    def __iter__(self) -> Iterator[int]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __contains__(self, n: object) -> bool:
        return n in self._files

    def __repr__(self) -> str:
        return f"<levels {list(self)}>"


class Results:
    """The results in an output folder or a records folder."""

    def __init__(self, folder: Path, owner: object = None, as_stored: bool = False) -> None:
        self._folder, self._owner, self._as_stored = folder.absolute(), owner, as_stored

    @property
    def folder(self) -> Path:
        return self._folder

    @property
    def finished(self) -> bool:
        """Whether the search has ended, with no file missing or misplaced."""
        if self._folder.is_file():
            return True
        found = folders.survey(self._folder)
        is_whole = not found.lost and not misplaced.faults(self._folder, found)
        return is_whole and bool((found.state or {}).get("finished", True))

    @property
    def levels(self) -> Mapping[int, StoredLevel | ListedLevel]:
        """The levels that the folder holds now, by n. Each lists its domains largest first."""
        path = self._folder
        if path.is_file():
            sources.answering(path, as_stored=self._as_stored)
            return _Levels({results.summarise(path).n: path}, {}, self)
        if self._as_stored:
            is_run = (path / folders.STATE).exists()
            return _Levels(
                results.level_paths(path) if is_run else {n_in_name(p): p for p in files_in(path)}, {}, self
            )
        levels = sources.levels_of(path, folders.survey(path))
        left_out = {n_in_name(file): why for file, why in levels.items() if isinstance(why, str)}
        return _Levels({n: file for file in levels if (n := n_in_name(file)) not in left_out}, left_out, self)

    def best(self, n: int) -> Domain | OrderList:
        """Return the first of the largest domains on n alternatives."""
        if not (level := self.levels.get(n)):
            raise InputError(f"{self._folder}: holds no domain with n = {n}")
        return level[0]

    def __repr__(self) -> str:
        return f"<Run in {self._folder}>"


def open_run(folder: str | os.PathLike[str], *, as_stored: bool = False) -> Results:
    """Open the output folder of a search, a records folder, or a single .h5 file.

    With `as_stored`, it has every level as it is, even one that is only a search's working data.

    >>> import cdmpi
    >>> folder = (search := cdmpi.run_search(n_max=8, keep=50)).folder
    >>> cdmpi.open_run(folder).best(8).size
    224
    """
    if not Path(folder).is_dir() and not (Path(folder).is_file() and is_result(Path(folder))):
        raise InputError(f"{folder}: not a folder, nor an .h5 file; `load` reads any single file")
    if not (Path(folder) / folders.STATE).exists():  # a run may have no level yet
        files_in(Path(folder))  # raises InputError if a folder holds no domain files
    return Results(Path(folder), as_stored=as_stored)
