"""Compressed files and zip archives, unpacked no further than the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from typing import Any, TypeVar

from inference_core.basics import InputError
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.limits import MAX_BYTES, MAX_MEMBERS, check_bytes, parsing, read_within
from inference_core.files.request import Request, listed, quoted

_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh\d1AY&SY", bz2),
    "xz": (rb"\xfd7zXZ\0", lzma),
}
_ABOUT_THE_DATA = re.compile(
    r"(?i)(.*/)?(read_?me|licen[cs]e|codebook|citation|\.)[^/]*"
    r"|.*\.(md|rst|tex|pdf|docx?|html?|png|jpe?g|svg|r|rd|rmd|qmd|py|ipynb|m|jl|do|sps|sas|sh|js|c|cpp|h|java)"
)
_Part = TypeVar("_Part")


def decompressed(data: bytes, limit: int) -> bytes:
    for form, (start, library) in _COMPRESSIONS.items():
        if re.match(start, data):
            with parsing(form), library.open(io.BytesIO(data)) as file:
                return read_within(file, limit, " once unpacked")
    return data


def unzip(data: bytes, limit: int = MAX_BYTES) -> dict[str, bytes]:
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise InputError(f"The archive holds more than {MAX_MEMBERS:,} files. Save the chain on its own.")
    members = {}
    with parsing("a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(entry.file_size for entry in archive.infolist()), limit, " once unpacked")
        for entry in archive.infolist():
            # Only these methods stop at the size asked for, should the declared size be false.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("The archive uses an unusual compression. Unpack it first.")
            if not entry.is_dir() and not entry.filename.startswith("__MACOSX/"):
                with archive.open(entry) as file:
                    members[entry.filename] = file.read(entry.file_size + 1)
    return members


def data_member(members: dict[str, bytes], request: Request) -> str:
    names = [name for name in members if not _ABOUT_THE_DATA.fullmatch(name)] or members
    # Only the first few are tried, so what may be notes comes last, and the shortest last of all.
    notes = {name: 1 / (1 + len(members[name])) for name in names if re.search(r"(?i)(^[^.]*|\.txt)$", name)}
    ranked = sorted(names, key=lambda name: notes.get(name, 0))
    return chosen_part({name: name for name in ranked}, "file", request)


def chosen_part(parts: dict[str, _Part], word: str, request: Request) -> _Part:
    """The only one of a file's named parts, or that which `sheet` names. A part of a part is "a.rda/b"."""
    if len(parts) == 1:
        return next(iter(parts.values()))
    if not parts:
        raise InputError("The file holds no table, matrix or sequence. Check that it was saved in full.")
    if outer := request.preview and request.preview.sheet:
        parts = {f"{outer}/{name}": part for name, part in parts.items()}
    request.show(sheets=(names := tuple(parts)))
    if request.options.sheet is None or (outer and not str(request.options.sheet).startswith(f"{outer}/")):
        choices = [({"sheet": name}, f"The {word} {quoted(name)}.") for name in names]
        raise UntriedChoicesError(f"There are {len(parts):,} {word}s in it. Which is to be read?", choices)
    request.show(sheet=(name := named_part(names, word, request)))
    return parts[name]


def named_part(names: tuple[str, ...], word: str, request: Request) -> str:
    wanted = request.options.sheet
    if wanted in names:
        return str(wanted)
    if within := [name for name in names if str(wanted).startswith(f"{name}/")]:
        return within[0]
    if str(wanted).isdecimal() and int(str(wanted)) < len(names):
        return names[int(str(wanted))]
    raise InputError(f"The file has no {word} {quoted(wanted)}, only {listed(names)}.")
