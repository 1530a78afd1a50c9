"""The one place where the bytes of an input file become text."""

import codecs
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from cirqcool.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
#: Enough for any header, and read in no time.
_OPENING_BYTES = 2**17
#: A quoted value leaves room on its line for the message around it.
_EXCERPT_LENGTH = 70

#: A line's number, counted from 1, and its text.
Line = tuple[int, str]

# The UTF-32 marks come first, because one of them begins with a UTF-16 mark.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A spreadsheet's error, such as #N/A, stands where a number should, and is no comment.
_COMMENT = re.compile(r"(?:^|\s)(?:#(?!DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)|!|//).*|^\s*(?:%|```).*")
#: A far quicker search, which spares most lines the one above.
_COMMENT_SIGN = re.compile("[#!/%`]")
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f“”‘’×·", "--  \"\"''**")


def read_text(path: Path, *, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file of at most `limit` bytes, with "\\n" endings."""
    content = read_start(path, limit + 1)
    if len(content) > limit:
        raise InputError(
            f"An input file may hold at most {limit / 2**20:.3g} MB, and {path} is larger. "
            "Check that it is the right file, or make the problem smaller."
        )
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(
            f"A text file must be UTF-8 or UTF-16, and line {line} of {path} holds the byte "
            f"0x{error.object[error.start]:02x}. Check that the file is whole, or save it as UTF-8."
        ) from error
    if "\0" in text:
        raise InputError(f"{path} should be text, and holds binary data. Check the file's name.")
    return _with_plain_endings(text)


def read_opening(path: Path) -> str:
    """The first lines of a text file of any size. Its faults are left for `read_text` to find."""
    content = read_start(path, _OPENING_BYTES)
    return _with_plain_endings(content.decode(_encoding(content), errors="replace"))


def read_start(path: Path, size: int) -> bytes:
    """The first `size` bytes of a regular file."""
    try:
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(size)
        cause = "it is not a regular file" if path.exists() else "there is no such file"
    except OSError as error:
        cause = str(error) if error.strerror is None else error.strerror
    raise InputError(f"Cannot read {path}: {cause}. Check the path and its permissions.")


def with_plain_signs(text: str) -> str:
    """The text without the dashes, quotes and spaces that word processors and web pages put in."""
    return text.translate(_TYPOGRAPHY)


def content_lines(text: str) -> Iterator[Line]:
    """The numbered lines that hold more than a comment, with typographic signs made plain."""
    for number, line in enumerate(with_plain_signs(text).split("\n"), start=1):
        content = _COMMENT.sub("", line) if _COMMENT_SIGN.search(line) else line
        if content.strip(' \t;,"'):
            yield number, content


def rejoin(lines: Iterable[Line]) -> str:
    """Numbered lines as one text, in which each has its number again."""
    by_number = dict(lines)
    return "\n".join(by_number.get(n, "") for n in range(1, max(by_number, default=0) + 1))


def excerpt(value: object) -> str:
    """A value as a message quotes it: shortened, if it is long."""
    text = repr(value.strip() if isinstance(value, str) else value)
    return text if len(text) <= _EXCERPT_LENGTH else f"{text[: _EXCERPT_LENGTH - 3]}..."


def _with_plain_endings(text: str) -> str:
    return re.sub(r"\r\r?\n|\r", "\n", text).lstrip("\ufeff").removesuffix("\x1a")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte of its first character.
    if len(content) >= 2 and 0 in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"
