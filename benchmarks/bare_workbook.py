"""The baseline for the workbook export. It only writes the same cells with openpyxl."""

import pickle
import sys
from pathlib import Path

from openpyxl import Workbook

cells, out = sys.argv[1:]
book = Workbook()
for name, rows in pickle.loads(Path(cells).read_bytes()).items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book.save(out)
