"""From bytes as people save them to clean lines. Every text input passes through here."""

import codecs
import gzip
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, LimitError
from ..storage import atomic
from .quantities import parse_whole

MAX_BYTES = 256 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = dict.fromkeys(map(ord, ",;|>≻→\"'()[]{}"), " ")
_CELL_ERROR = re.compile(r"#(N/A\b|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
_LOOK_ALIKES = {0x2212: "-", 0x2013: "-", 0x2018: "'", 0x2019: "'", 0x201C: '"', 0x201D: '"'}
_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0xAD])


def write_bytes(path: Path, pieces: Iterable[bytes]) -> None:
    """Atomically, and gzipped if the name ends in .gz."""
    with (
        atomic.replacing(path) as stream,
        gzip.GzipFile("", "wb", 6, stream, 0) if path.suffix == ".gz" else nullcontext(stream) as sink,
    ):
        sink.writelines(pieces)


def read_bytes(path: Path, most: int = MAX_BYTES + 1) -> bytes:
    """The file's contents or their beginning, unzipped if they are gzip."""
    try:
        with path.open("rb") as stream:
            zipped = stream.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=stream) if zipped else stream).read(most)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: a damaged or cut-off gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{path}: holds more than {MAX_BYTES >> 20} MiB of text, which is the limit")
    return data


def decode(path: Path, data: bytes, errors: str = "strict") -> str:
    """Text with \\n line ends. `errors` says what to do with bytes of an unmarked code page."""
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: a zip archive or a spreadsheet; unpack it, or save it as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:64].count(0) * 3 > len(data[:64]):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding, errors if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not valid {encoding.upper()}; save it as UTF-8") from None
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path}: not a text file, nor any format that cdmpi knows")
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    if "```" in text:  # pasted from a page, with its fences
        text = re.sub(r"(?m)^```\w*$", "", text)
    return text if text.isascii() else text.translate(_INVISIBLE)


class Line(NamedTuple):
    number: int
    text: str  # without its comment
    words: list[str]


class Document:
    """A domain file as numbered lines of words, with its comments apart."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.lines: list[Line] = []
        self.comments: list[tuple[int, str]] = []
        # The data is ASCII in every code page, so an unknown one can spoil only titles and comments.
        text = decode(path, data.replace(b"\xa0", b" ") if _is_legacy(data) else data, "replace")
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)
        for number, line in enumerate(text.split("\n"), 1):
            if "#" in line:
                if failed := _CELL_ERROR.search(line):  # it would pass for a comment
                    raise self.error(number, f"holds the spreadsheet error {failed[0]}")
                line, comment = line.split("#", 1)
                self.comments.append((number, comment.strip(" \t,;\"'")))
            if words := line.translate(_SEPARATORS).split():
                self.lines.append(Line(number, line.strip(), words))

    def place(self, number: int) -> str:
        return f"{self.path}, line {number}"

    def error(self, number: int, cause: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.place(number)}: {cause}")

    def header(self, name: str, first: int = 0, last: float = float("inf")) -> str | None:
        """The value of a `# name: value` comment between two line numbers."""
        pattern = re.compile(rf"{name}[\s,;\"]*:[\s,;\"]*(.*)", re.IGNORECASE)
        matches = (pattern.fullmatch(text) for number, text in self.comments if first <= number <= last)
        return next((match[1] for match in matches if match), None)

    def body(self, is_data: Callable[[str], bool]) -> list[Line]:
        """The lines after any title or column names. A line that is mostly data is never skipped."""
        for index, line in enumerate(self.lines):
            if 2 * sum(map(is_data, line.words)) > len(line.words):
                return self.lines[index:]
        return []


def _is_legacy(data: bytes) -> bool:
    return not data.isascii() and b"\0" not in data and "\ufffd" in data.decode(errors="replace")


def whole_number(word: str) -> int | None:
    """The value of 7, 07, a spreadsheet's 7.0 or numpy's 7.00e+00."""
    if word.isascii() and word.isdigit() and len(word) < 300:
        return int(word)
    return parse_whole(word) if word[:1].isdigit() else None


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")
