"""One sheet of text and numbers, streamed into a workbook.

The libraries either pass the rows through a temporary file or hold them all in memory, and people's ids must not reach
the disk unasked.
"""

import re
import zipfile
from collections.abc import Iterable, Sequence
from itertools import count
from typing import BinaryIO
from xml.sax.saxutils import escape

LONGEST_TEXT = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATED = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"', f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def _relationships(**targets: str) -> str:
    links = (f'<Relationship Id="{kind}" Type="{_RELATED}/{kind}" Target="{path}"/>' for kind, path in targets.items())
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


_PARTS = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>'
    f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_TYPE}.worksheet+xml"/>'
    f'<Override PartName="/xl/styles.xml" ContentType="{_TYPE}.styles+xml"/></Types>',
    "_rels/.rels": _relationships(officeDocument="xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _relationships(worksheet="worksheets/sheet1.xml", styles="styles.xml"),
    "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATED}">'
    '<sheets><sheet name="People" sheetId="1" r:id="worksheet"/></sheets></workbook>',
    # The second style is the format Text, in which an id keeps its zeros even when it is edited.
    "xl/styles.xml": f'<styleSheet {_MAIN}><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/>'
    '<xf numFmtId="49" xfId="0" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
}


def write_sheet(rows: Iterable[Sequence[object]], stream: BinaryIO) -> None:
    """Writes rows as a workbook of one sheet. Text is never run as a formula, and None leaves a cell empty."""
    from openpyxl.utils import get_column_letter

    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _PARTS.items():
            archive.writestr(name, content)
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(f"<worksheet {_MAIN}><sheetData>".encode())
            for number, row in enumerate(rows, 1):
                filled = ((column, value) for column, value in zip(count(1), row) if value is not None and value != "")
                cells = (f'<c r="{get_column_letter(column)}{number}"{_content(value)}</c>' for column, value in filled)
                sheet.write(f'<row r="{number}">{"".join(cells)}</row>'.encode())
            sheet.write(b"</sheetData></worksheet>")


def _content(value: object) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if not isinstance(value, str):
        return f"><v>{value}</v>"
    # A spreadsheet reads _x0041_ as the letter A, unless its first underscore is written that way too.
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", _NOT_XML.sub("\ufffd", value[:LONGEST_TEXT]))
    text = escape(text, {"\r": "&#13;"})
    return f' t="inlineStr" s="1"><is><t xml:space="preserve">{text}</t></is>'
