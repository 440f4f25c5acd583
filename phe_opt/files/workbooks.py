"""An xlsx workbook as bytes, made without a file.

openpyxl passes each worksheet through a temporary file. On a full disk it leaves that file behind, and fails with an
error that depends on its XML library, and once more when its streams are collected.
"""

import io
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


def keep_in_memory(worksheet: Any) -> None:
    """Prepare a write-only worksheet for `workbook_bytes`. Call this after its settings and before its first row."""
    worksheet._writer = WorksheetWriter(worksheet, io.BytesIO())
    worksheet._writer.write_top()


def workbook_bytes(book: Any) -> bytes:
    """Return the content of the xlsx file. The worksheets may have no pictures, charts or links."""
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        _InMemory(book, archive).write_data()
    return content.getvalue()


class _InMemory(ExcelWriter):
    def __init__(self, book: Any, archive: ZipFile) -> None:
        super().__init__(book, archive)
        self.archive = archive

    def write_worksheet(self, ws: Any) -> None:
        if ws.parent.write_only:
            ws.close()
            writer = ws._writer
        else:
            writer = WorksheetWriter(ws, io.BytesIO())
            writer.write()
        self.archive.writestr(ws.path[1:], writer.read())
        self.manifest.append(ws)
