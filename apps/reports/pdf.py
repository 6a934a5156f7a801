"""A document as PDF, and its pictures as PNG, by Typst."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import typst

from apps.reports.document import Document

_PICTURES = b"""
#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.pictures)) { page(image(bytes(svg), format: "svg")) }
"""


def as_pdf(document: Document, paper: str) -> bytes:
    source = Path(__file__).with_name("report.typ").read_bytes()
    inputs = {"document": json.dumps(asdict(document)), "paper": paper}
    try:
        return bytes(typst.compile(source, sys_inputs=inputs, ignore_system_fonts=True, pdf_standards="ua-1"))
    except typst.TypstError:
        # The accessible standard refuses a letter that the built-in fonts lack. The machine's may have it.
        return bytes(typst.compile(source, sys_inputs=inputs))


def as_pngs(svgs: Sequence[str]) -> list[bytes]:
    if not svgs:
        return []
    inputs = {"pictures": json.dumps(svgs)}
    pages = typst.compile(_PICTURES, sys_inputs=inputs, format="png", ppi=160, ignore_system_fonts=True)
    return pages if isinstance(pages, list) else [pages]
