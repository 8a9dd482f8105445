"""Reading: time and memory against the number of demand rows, and how soon files past the limits are refused."""

import argparse
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.harness import Measured, flp, print_table
from flpcore.case import limits

_PERIODS = 20


def demand_tables(rows: int) -> dict[str, pd.DataFrame]:
    rng, count = np.random.default_rng(0), rows // _PERIODS
    ids = [f"C{number:05}" for number in range(count)]
    places = {"lat": rng.uniform(43, 50, count).round(4), "lon": rng.uniform(0, 7, count).round(4)}
    demand = {
        "customer": np.repeat(ids, _PERIODS),
        "period": np.tile(np.arange(2027, 2027 + _PERIODS), count),
        "demand": rng.uniform(0, 5000, count * _PERIODS).round(2),
    }
    return {"customers": pd.DataFrame({"id": ids, **places}), "demand": pd.DataFrame(demand)}


def write_canonical(folder: Path, rows: int) -> None:
    for name, table in demand_tables(rows).items():
        table.to_csv(folder / f"{name}.csv", index=False)


def write_german(folder: Path, rows: int) -> None:
    customers, demand = demand_tables(rows).values()
    demand["demand"] = [f"{value:,.2f}".translate(str.maketrans(".,", ",.")) for value in demand["demand"]]
    headers = {"Kunden": ["Kunde", "Breite", "Länge"], "Bedarf": ["Kunde", "Jahr", "Menge"]}
    for (name, header), table in zip(headers.items(), (customers, demand), strict=True):
        table.to_csv(
            folder / f"{name}.csv", sep=";", decimal=",", header=header, index=False, encoding="cp1252"
        )


def write_workbook(folder: Path, rows: int) -> None:
    with xlsxwriter.Workbook(folder / "case.xlsx", {"constant_memory": True}) as book:
        for name, table in demand_tables(rows).items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([list(table), *table.itertuples(index=False)]):
                sheet.write_row(row, 0, cells)


def write_far_cell(folder: Path) -> None:
    with xlsxwriter.Workbook(folder / "case.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet("customers")
        sheet.write_column(0, 0, ["id", "A"])
        sheet.write(1_048_575, 16_383, 1)


def write_large_zip(folder: Path) -> None:
    with (
        zipfile.ZipFile(folder / "case.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/x", "w") as part,
    ):
        for _ in range(limits.UNPACKED_BYTES // limits.MEGABYTE + 1):
            part.write(bytes(limits.MEGABYTE))


def customers_file(rows: int, name: str = "") -> Callable[[Path], object]:
    lines = (f"C{number}{name},48.85,2.35,10\n" for number in range(rows))
    return lambda folder: (folder / "customers.csv").write_text("id,lat,lon,demand\n" + "".join(lines))


FORMS = {"CSV": write_canonical, "German CSV": write_german, "xlsx": write_workbook}
PAST_LIMITS = {
    "A file of 60 MB": customers_file(500_000, "x" * 100),
    "A workbook that unpacks to 501 MB": write_large_zip,
    "A cell in the last row and column": write_far_cell,
    "1,000,001 rows": customers_file(limits.ROWS + 1),
    "50,001 customers": customers_file(limits.CUSTOMERS + 1),
    "900,000 customers": customers_file(900_000),
}


def checked(write: Callable[[Path], object]) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder))
        return flp("check", folder, "--json")


def growth(most: int) -> Iterator[dict[str, object]]:
    """Ratios are to the smallest size, after taking off what an almost empty case costs."""
    start = checked(partial(write_canonical, rows=_PERIODS))
    for form, write in FORMS.items():
        sizes = (most // 4, most // 2, most)
        runs = [checked(partial(write, rows=rows)) for rows in sizes]
        for rows, run in zip(sizes, runs, strict=True):
            yield {
                "Form": form,
                "Demand rows": f"{rows:,}",
                "Customers read": f"{run.plan['customers']:,}",
                "Problems": len(run.plan["problems"]),
                "Seconds": f"{run.seconds:.1f}",
                "Time ratio": f"{(run.seconds - start.seconds) / (runs[0].seconds - start.seconds):.1f}",
                "MB": f"{run.megabytes:.0f}",
                "Memory ratio": f"{(run.megabytes - start.megabytes) / (runs[0].megabytes - start.megabytes):.1f}",
            }


def refusals() -> Iterator[dict[str, object]]:
    for name, write in PAST_LIMITS.items():
        run = checked(write)
        refused = any("limit" in problem["message"] for problem in run.plan["problems"])
        yield {
            "File": name,
            "Refused": refused,
            "Seconds": f"{run.seconds:.1f}",
            "MB": f"{run.megabytes:.0f}",
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=500_000, help="the largest number of demand rows")
    print_table(growth(parser.parse_args().rows))
    print()
    print_table(refusals())


if __name__ == "__main__":
    main()
