"""Decodes text files as Windows and the agencies save them."""

import codecs
from pathlib import Path

from mapper.errors import InputError


def decode(data: bytes, name: str) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    else:
        encodings = ["utf-8-sig", "cp932"]  # not shift_jis, which rejects 髙 and ①
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{name}: not UTF-8, UTF-16 or CP932 text. Save it as UTF-8.")


def read_text(path: Path) -> str:
    return decode(path.read_bytes(), path.name)
