"""A document as a Word file that can be edited: real headings, lists and tables."""

import io
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from apps.reports.document import Document
from apps.reports.pdf import as_pngs

_PAPER_CM = {"a4": (21, 29.7), "us-letter": (21.59, 27.94)}
_MARGIN_CM = 2.1
_CELL_STYLES = ("Table Label", "Table Figure")


def as_docx(document: Document, paper: str) -> bytes:
    word = docx.Document()
    _set_up(word, document, paper)
    word.add_heading(document.title, 0)
    word.add_paragraph(document.subtitle, "Subtitle")
    pictures = iter(as_pngs([block["svg"] for block in document.blocks if block["kind"] == "picture"]))
    for block in document.blocks:
        match block["kind"]:
            case "heading":
                word.add_heading(block["text"], block["level"])
            case "text":
                paragraph = word.add_paragraph()
                paragraph.add_run(block["text"]).bold = paragraph.paragraph_format.keep_with_next = block[
                    "strong"
                ]
            case "bullets":
                for item in block["items"]:
                    word.add_paragraph(item, "List Bullet")
            case "picture":
                _add_picture(word, next(pictures), block["caption"], Cm(_PAPER_CM[paper][0] - 2 * _MARGIN_CM))
            case _:
                _add_table(word, block)
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()


def _set_up(word: Any, document: Document, paper: str) -> None:
    properties = word.core_properties
    properties.title, properties.author, properties.comments = document.title, "Fishproj", ""
    section = word.sections[0]
    section.page_width, section.page_height = map(Cm, _PAPER_CM[paper])
    section.left_margin = section.right_margin = Cm(_MARGIN_CM)
    header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
    stamp = header.add_run(document.stamp)
    stamp.bold, stamp.font.color.rgb = True, RGBColor(0x8A, 0x3B, 0x00)
    header.alignment = footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    for name, alignment in zip(
        _CELL_STYLES, (WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.RIGHT), strict=True
    ):
        style = word.styles.add_style(name, word.styles["Normal"].type)
        style.font.size, style.paragraph_format.alignment = Pt(8.5), alignment
        style.paragraph_format.space_after = style.paragraph_format.space_before = Pt(1)


def _add_picture(word: Any, png: bytes, caption: str, width: int) -> None:
    paragraph = word.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    paragraph.add_run().add_picture(io.BytesIO(png), width=width)._inline.docPr.set("descr", caption)
    word.add_paragraph(caption, "Caption")


def _add_table(word: Any, block: dict[str, Any]) -> None:
    word.add_paragraph(block["caption"], "Caption").paragraph_format.keep_with_next = True
    table = word.add_table(0, len(block["columns"]), "Light List Accent 1")
    table._tbl.tblPr.find(qn("w:tblLook")).attrib.update({qn("w:firstColumn"): "0", qn("w:val"): "0420"})
    # By id, as looking a style up by name for each of thousands of cells takes seconds.
    styles = [word.styles[name].style_id for name in _CELL_STYLES]
    for texts in (block["columns"], *block["rows"]):
        for index, (cell, text) in enumerate(zip(table.add_row().cells, texts, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = styles[index >= block["labels"]]
            paragraph.add_run(text)
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    word.add_paragraph()
