"""Word files, PDFs and workbooks, each through its library."""

import io
import logging
from collections.abc import Iterator
from typing import IO, Any

from joint_parser.documents.fields import Entry, Fields, NoText, table_entries
from joint_parser.documents.pages import html_text
from joint_parser.documents.tables import filled
from joint_parser.errors import InputError

logger = logging.getLogger(__name__)


def docx_text(file: IO[bytes], source: str) -> Iterator[str]:
    """With tables, text boxes and notes, but not the marks that lead to a note and back."""
    import mammoth

    page = mammoth.convert_to_html(io.BytesIO(file.read()), convert_image=lambda _: []).value
    yield html_text(page, 'a[href^="#footnote-"], a[href^="#endnote-"]')


def pdf_text(file: IO[bytes], source: str) -> Iterator[str]:
    """A form feed ends each page."""
    import pypdfium2

    blank = []
    with pypdfium2.PdfDocument(file) as pages:
        for number, page in enumerate(pages, 1):
            text = page.get_textpage().get_text_range()
            blank += [str(number)] * (not text.strip())
            page.close()
            # PDFium puts U+FFFE for a hyphen and the line break after it.
            yield text.replace("\r\n", "\n").replace("\ufffe", "-\n") + "\n\f"
        if len(blank) == len(pages):
            raise InputError("the PDF has no text layer, as a scan has none; run OCR on it", source)
    if blank:
        logger.warning("%s: these pages have no text layer: %.200s", source, ", ".join(blank))


def _cell(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def first_sheet(file: IO[bytes]) -> Iterator[tuple[int, list[str]]]:
    """Its rows that are not empty, with their numbers."""
    from python_calamine import CalamineWorkbook

    sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0, load_merged_cells=False)
    rows = sheet.to_python(skip_empty_area=False)
    return filled(enumerate((list(map(_cell, row)) for row in rows), 1))


def read_workbook(file: IO[bytes], fields: Fields, source: str) -> Iterator[Entry]:
    """Each sheet is a table. One with no text is passed over, if another has some."""
    from python_calamine import CalamineWorkbook

    book, without = CalamineWorkbook.from_filelike(file), []
    every = (book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names)
    sheets = [sheet for sheet in every if sheet.height]
    for sheet in sheets:
        cells = (list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False))
        name = f"{source}[{sheet.name}]" if sheets[1:] else source
        try:
            for entry in table_entries(filled(enumerate(cells, 1)), fields, name):
                yield entry._replace(number=f"{sheet.name}:{entry.number}") if sheets[1:] else entry
        except NoText as error:
            without.append(error)
    if without and len(without) == len(sheets):
        raise without[0]
    for cause in without:
        logger.warning("a sheet is left out: %s", cause)
