"""Checking that values which were read from JSON have the expected shapes."""

import json
from typing import Any

from .workplace import Failure

# For each key of an object: the shape of its value, and that shape in words.
Fields = dict[str, tuple[object, str]]


def fits(value: object, shape: object) -> bool:
    """Return whether a value has a shape.

    A shape is a range of whole numbers, a set of texts, or a type; [shape] for a list of any length;
    (shape, shape, ...) for a list with one of each; or a function that tests the value.
    """
    if isinstance(shape, range):
        return type(value) is int and value in shape  # and so not True, which Python takes for 1
    if isinstance(shape, frozenset):
        return isinstance(value, str) and value in shape
    if isinstance(shape, type):
        return type(value) is shape
    if isinstance(shape, list | tuple) and isinstance(value, list | tuple):
        each = shape * len(value) if isinstance(shape, list) else shape
        return len(value) == len(each) and all(map(fits, value, each))
    return callable(shape) and bool(shape(value))


def require(own: Any, fields: Fields, name: str) -> None:
    """Raise Failure unless the object called `name` has just these fields. Any other would go unchecked."""
    if not isinstance(own, dict):
        raise Failure(f"{name} must be a JSON object")
    for key in sorted(own.keys() ^ fields.keys()):
        raise Failure(f'{name} {"lacks the" if key in fields else "has the unknown"} key "{key}"')
    for key, (shape, words) in fields.items():
        if not fits(own[key], shape):
            raise Failure(f'in {name}, "{key}" must be {words}, but is {json.dumps(own[key])[:80]}')
