"""Read a report's workbook as its user would: by titles and headings."""

import re
import zipfile

from python_calamine import CalamineWorkbook


def stored(path):
    """The lines of each sheet, with the values that the file holds. No cell may be an error."""
    # The reader would give an error cell as a blank.
    assert not any(' t="e"' in sheet for sheet in parts(path, "xl/worksheets/sheet"))
    with CalamineWorkbook.from_path(path) as book:
        grids = {
            n: book.get_sheet_by_name(n, load_merged_cells=False).to_python(False)
            for n in book.sheet_names
        }
    return {n: [[None if c == "" else c for c in x] for x in grid] for n, grid in grids.items()}


def table(lines, corner):
    """The lines under the first heading called `corner`, each by its headings."""
    top, left = next(
        (row, line.index(corner))
        for row, line in enumerate(lines)
        if corner in line and line[line.index(corner) + 1] is not None
    )
    headings = [*lines[top][left:], None]
    headings = headings[: headings.index(None)]
    found = []
    for line in lines[top + 1 :]:
        if line[left] is None:
            break
        found.append(dict(zip(headings, line[left:], strict=False)))
    return found


def keyed(lines, corner):
    return {line[corner]: line for line in table(lines, corner)}


def words(lines):
    return " ".join(cell for line in lines for cell in line if isinstance(cell, str))


def parts(path, pattern):
    """The XML of the file's parts whose names match."""
    with zipfile.ZipFile(path) as file:
        return [file.read(name).decode() for name in file.namelist() if re.match(pattern, name)]
