"""How long imports take, and how quickly files past the limits are refused."""

import io
import os
import random
import resource
import zipfile

import xlsxwriter

from schemas import limits
from schemas.faults import InvalidDocument
from schemas.tables import import_plant

Rows = list[list[str | float]]


def table(count: int) -> Rows:
    chance = random.Random(1)
    rows: Rows = [["Stream", "Ts (°C)", "Tt (°C)", "CP (kW/K)", "h (kW/m2/K)"]]
    for number in range(count):
        start, end = chance.sample(range(200, 4000), 2)
        rows.append([f"S{number}", start / 10, end / 10, chance.randint(10, 9000) / 100, 0.5])
    return rows


def as_csv(rows: Rows) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def as_xlsx(rows: Rows, far_cell: str | None = None) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if far_cell:
            sheet.write(far_cell, 1)
    return output.getvalue()


def padded(workbook: bytes, megabytes: int) -> bytes:
    output = io.BytesIO(workbook)
    with (
        zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/pad.xml", "w") as part,
    ):
        for _ in range(megabytes):
            part.write(b" " * 2**20)
    return output.getvalue()


def measure(title: str, data: bytes) -> None:
    before = sum(os.times()[:4])
    try:
        outcome = f"{len(import_plant(data).plant['streams'])} streams"
    except InvalidDocument:
        outcome = "refused"
    print(f"{title:32}{outcome:16}{sum(os.times()[:4]) - before:6.2f} s of CPU")


def main() -> None:
    measure("XLSX, a cell at XFD1048576", as_xlsx(table(10), "XFD1048576"))
    measure("XLSX, unpacks to 500 MB", padded(as_xlsx(table(10)), 500))
    for count in (100, 1000, limits.STREAMS):
        measure(f"CSV, {count} rows", as_csv(table(count)))
        measure(f"XLSX, {count} rows", as_xlsx(table(count)))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
