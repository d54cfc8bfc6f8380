#!/usr/bin/env python3
"""Writes composition-table.txt, for UnicodeComposer, from the Unicode Character Database that Python carries."""
import pathlib
import unicodedata

lines = [
    f"# From the Unicode Character Database {unicodedata.unidata_version}, (c) Unicode, Inc., under the Unicode licence.",
    "# In hexadecimal: code point, combining class, 1 if its two parts compose to it, its canonical parts.",
]
for code in range(0x110000):
    letter = chr(code)
    parts = unicodedata.decomposition(letter)
    parts = "" if parts.startswith("<") else parts
    if parts or unicodedata.combining(letter):
        composes = bool(parts) and unicodedata.normalize("NFC", letter) == letter
        lines.append(f"{code:04X} {unicodedata.combining(letter):X} {composes:d} {parts}".rstrip())

pathlib.Path(__file__).with_name("composition-table.txt").write_text("\n".join(lines) + "\n")
