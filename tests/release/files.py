"""Describe the files that commands write: their names, sheets and columns."""

import openpyxl
import pandas
from python_calamine import CalamineWorkbook
from release.api import describe_table
from release.running import call

IMPORT = "import downloads --level District --last-year 2025 --out imported"
EVALUATE = "evaluate imported/scenario.xlsx --against later-estimates.csv"
COMMANDS = [
    "run format1/scenario.xlsx --csv --parquet --html",
    "run cases/jobs-led/scenario.xlsx --out led",
    "run town/scenario town/fewer-births --out several",
    "compare cases/moves/scenario.xlsx cases/variant/scenario.xlsx --html",
    "simulate town/scenario --runs 20 --workers 1 --csv",
    "sensitivity town/scenario --sweep dwellings --from 0 --to 20 --steps 2 --workers 1 --csv",
    "regions models/regions.xlsx --runs 10 --years 2 --workers 1 --csv",
    "accounts models/accounts.xlsx --csv",
    "accounts models/calibration.xlsx --csv",
    "accounts models/moves.xlsx --csv",
    "interaction models/interaction.xlsx --csv",
    "input-output models/input-output.xlsx --csv",
    f"{IMPORT} && {EVALUATE}",
]


def describe_files(command, folder, read_workbook):
    """Each file that a command adds to `folder`, which holds a copy of the inputs."""
    before = set(folder.rglob("*"))
    for line in command.split(" && "):
        done = call(line, folder)
        assert done.returncode == 0, done.stdout + done.stderr
    written = [path for path in set(folder.rglob("*")) - before if path.is_file()]
    named = {path.relative_to(folder).as_posix(): path for path in written}
    return {name: _contents(named[name], read_workbook) for name in sorted(named)}


def _contents(path, read_workbook):
    if path.suffix == ".xlsx":
        return read_workbook(path)
    if path.suffix == ".csv":
        return describe_table(pandas.read_csv(path))
    if path.suffix == ".parquet":
        return describe_table(pandas.read_parquet(path))
    return {}


def every_row(path):
    """The filled cells of each sheet's rows. Tests look in all, so that styles may change."""
    with CalamineWorkbook.from_path(path) as book:
        sheets = {
            name: book.get_sheet_by_name(name, load_merged_cells=False).to_python()
            for name in book.sheet_names
        }
    return {name: [[c for c in row if c != ""] for row in rows] for name, rows in sheets.items()}


def heading_rows(path):
    """The rows of column headings on each sheet, which are bold and white."""
    sheets = {}
    for sheet in openpyxl.load_workbook(path, data_only=True):
        rows = ([cell.value for cell in row if _is_heading(cell)] for row in sheet.iter_rows())
        # A lone heading is the title of a passage of text.
        sheets[sheet.title] = [row for row in rows if len(row) > 1]
    return sheets


def _is_heading(cell):
    font = cell.font
    return cell.value is not None and font.b and font.color and font.color.rgb == "FFFFFFFF"
