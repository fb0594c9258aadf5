"""A file of an unknown kind, as the readers look at it: its first bytes, its text, and its named entries."""

from __future__ import annotations

import gzip
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

from ...detection.errors import NotText
from ...detection.inputs.text import read_text
from ...detection.support.limits import check_file, unreadable
from ..errors import FileError
from .entry import Entry
from .limits import MAX_BYTES, MAX_JSON_BYTES
from .syntax import Malformed, parse_json, parse_xml

# Room for a binary format's signature, or for a byte order mark and blanks before JSON's brace.
_SIGNATURE_BYTES = 32
_GZIP = b"\x1f\x8b"
_TAR_MARK = slice(257, 262)
# These may be of any size, since they are not read whole.
_ARCHIVE_OR_PICKLE = re.compile(rb"PK\x03\x04|\x80[\x02-\x05]")
# The zeros of such a file could pass for UTF-16, but no text has four in a row.
_LONG_COUNT = re.compile(rb".{0,4}\0{4}", re.DOTALL)
# Copied along with a camera from a web page or a chat.
_CODE_FENCE = re.compile(r"(?m)^```\w*$")
_FIRST_LINE = re.compile(r"(?m)^[^\S\n]*+([^#\s].{0,200})")


@dataclass(frozen=True)
class Document:
    file: Path
    signature: bytes
    """The file's first bytes, after any gzip is undone."""
    text: str
    """Empty for a binary file."""
    first_line: str
    """The start of the first line that is neither blank nor a comment."""
    root: Entry
    """The entries of JSON, XML or YAML. Any other file has none."""
    malformed: Malformed | None = None
    """Why a text that looks like one of those is none. That is an error only if no reader knows it."""
    given_size: tuple[int, int] | None = None
    """The user's, for a file that states none."""

    def content(self) -> bytes:
        """All of a binary file."""
        check_file(self.file, MAX_BYTES)
        try:
            content = self.file.read_bytes()
        except OSError as error:
            raise unreadable(self.file, error) from None
        return _decompressed(self.file) if content.startswith(_GZIP) else content


def open_document(file: Path, given_size: tuple[int, int] | None = None) -> Document:
    signature, text = _signature_and_text(file)
    no_entries = Entry({}, file)
    if text is None:
        return Document(file, signature, "", "", no_entries)
    text = _CODE_FENCE.sub("", text) if "```" in text else text
    found = _FIRST_LINE.search(text)
    if found is None:
        raise FileError(f"{file}: is empty. Write the file again.")
    first_line = found[1]
    try:
        root, malformed = Entry(_parse(text, first_line), file), None
    except Malformed as problem:
        root, malformed = no_entries, problem
    return Document(file, signature, text, first_line, root, malformed, given_size)


def _signature_and_text(file: Path) -> tuple[bytes, str | None]:
    signature = _signature(file)
    if signature.startswith(_GZIP):
        content = _decompressed(file)
        if content[_TAR_MARK] == b"ustar":
            raise FileError(
                f"{file}: is a tar archive. Unpack it, and give the camera's file, such as ost.yaml."
            )
        # FileStorage compresses what it has just written, which is never UTF-16.
        text = content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
        return content[:_SIGNATURE_BYTES], None if "\0" in text else text
    if _ARCHIVE_OR_PICKLE.match(signature):
        return signature, None
    max_bytes = MAX_JSON_BYTES if b"{" in signature else MAX_BYTES
    if _LONG_COUNT.match(signature):
        check_file(file, max_bytes)
        return signature, None
    try:
        return signature, read_text(file, max_bytes)
    except NotText:
        return signature, None


def _decompressed(file: Path) -> bytes:
    try:
        with gzip.open(file) as stream:
            content = stream.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise FileError(f"{file}: this .gz file is cut short or damaged. Write the file again.") from None
    if len(content) > MAX_BYTES:
        raise FileError(
            f"{file}: unpacks to more than the limit of {MAX_BYTES:,} bytes. Is it the right file?"
        )
    return content


def _parse(text: str, first_line: str) -> object:
    if first_line.startswith(("{", "//", "/*")) or '"format_version"' in text:
        return parse_json(text)
    if first_line.startswith("<"):
        return parse_xml(text)
    if re.match(r"%YAML|---|.*:", first_line):
        from .yaml_syntax import parse_yaml

        return parse_yaml(text)
    return {}


def _signature(file: Path) -> bytes:
    """Empty for a pipe, which can be read only once, and for a file that `read_text` will complain of."""
    try:
        if not file.is_file():
            return b""
        with file.open("rb") as stream:
            return stream.read(_SIGNATURE_BYTES)
    except OSError:
        return b""
