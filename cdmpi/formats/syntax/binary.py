"""Pickles of plain data and numpy's .npy files, as nested lists. Neither can run code."""

import io
import pickle
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ..source import Source
from ..text import excerpt

_NPY = b"\x93NUMPY"


class _DataOnly(pickle.Unpickler):
    """An unpickler that imports nothing, and so can run no code."""

    def find_class(self, module: str, name: str) -> NoReturn:
        raise InputError(
            f"it asks for {excerpt(f'{module}.{name}')}, and cdmpi never runs a pickle's code."
            " Save plain lists, as trs_to_state and tolist return them"
        )


def is_pickle(source: Source, data: bytes) -> bool:
    """Whether a file is a pickle, by its first byte and its name."""
    is_named = bool({".pkl", ".pickle"} & set(source.path.suffixes))
    return data[:1] == b"\x80" or (is_named and data[:1] in (b"(", b"]", b"c", b"}"))


def is_npy(data: bytes) -> bool:
    """Whether a file is in numpy's .npy format."""
    return data.startswith(_NPY)


def load(source: Source, data: bytes) -> list[Any]:
    """The values in a file; `dump` and `save` may have been called on it several times."""
    stream, values, kind = io.BytesIO(data), [], ".npy file" if is_npy(data) else "pickle"
    while data[stream.tell() : stream.tell() + 2] not in (b"", b"\n"):
        try:
            value = np.load(stream, allow_pickle=False) if is_npy(data) else _DataOnly(stream).load()
        except Exception as error:  # a damaged file can raise anything
            raise source.error(0, f"cannot read this {kind}: {error or type(error).__name__}") from None
        values.append((value.tolist() if value.size else []) if is_npy(data) else value)
    return values
