"""Writes files with pyarrow, pandas and the writers of workbooks, and reads ours. The argument names the function."""

import json
import sys
import uuid
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import xlwt

AT = datetime(2031, 2, 3, 4, 5, 6)
UNITS = ["s", "ms", "us", "ns"]
INTEGERS = [f"{sign}int{bits}" for sign in ["", "u"] for bits in [8, 16, 32, 64]]
COPIES = 10_000


def write_ipc(table: pa.Table, name: str) -> None:
    for path, new in [(f"{name}.feather", pa.ipc.new_file), (f"{name}.arrows", pa.ipc.new_stream)]:
        with new(path, table.schema) as writer:
            writer.write_table(table, 7000)


def write_types() -> None:
    values = {
        **{name: (7, pa.type_for_alias(name)) for name in INTEGERS},
        "bool": (True, pa.bool_()),
        "null": (None, pa.null()),
        "float16": (np.float16(1.5), pa.float16()),
        "float32": (1.5, pa.float32()),
        "float64": (1.5, pa.float64()),
        "decimal32": (Decimal("-1.50"), pa.decimal32(5, 2)),
        "decimal64": (Decimal("-1.50"), pa.decimal64(12, 2)),
        "decimal128": (Decimal("-1.50"), pa.decimal128(30, 2)),
        **{name: ("é", pa.type_for_alias(name)) for name in ["string", "large_string", "string_view"]},
        **{name: (b"ab", pa.type_for_alias(name)) for name in ["binary", "large_binary", "binary_view"]},
        "fixed_binary": (b"ab", pa.binary(2)),
        "uuid": (uuid.UUID(int=1).bytes, pa.uuid()),
        "json": ("[1]", pa.json_()),
        "date32": (AT.date(), pa.date32()),
        "date64": (AT.date(), pa.date64()),
        **{f"time_{unit}": (AT.time(), (pa.time32 if unit in ["s", "ms"] else pa.time64)(unit)) for unit in UNITS},
        **{f"timestamp_{unit}": (AT, pa.timestamp(unit)) for unit in UNITS},
        **{f"duration_{unit}": (timedelta(seconds=90), pa.duration(unit)) for unit in UNITS},
        "zoned": (AT, pa.timestamp("s", "Asia/Tokyo")),
        "dictionary": ("é", pa.dictionary(pa.int8(), pa.string())),
        "list": ([AT.time(), None], pa.list_(pa.time32("s"))),
        "large_list": (["é"], pa.large_list(pa.string())),
        "fixed_list": ([1, 2], pa.list_(pa.int32(), 2)),
        "map": ([("k", 1)], pa.map_(pa.string(), pa.int32())),
        "struct": ({"half": np.float16(1.5), "at": AT}, pa.struct({"half": pa.float16(), "at": pa.timestamp("s")})),
    }
    table = pa.table({name: pa.array([value, None] * COPIES, kind) for name, (value, kind) in values.items()})
    texts = pa.array(["[1]", None] * COPIES, pa.json_())
    table = table.append_column("nested_json", pa.StructArray.from_arrays([texts], ["text"], mask=texts.is_null()))
    write_ipc(table, "types")
    pq.write_table(table, "types.parquet")
    pq.write_table(table, "bare.parquet", store_schema=False, data_page_version="2.0", compression="gzip")
    split = ["float16", "decimal128", "fixed_binary", "uuid", "int32", "float64"]
    for version in ["1.0", "2.0"]:
        pq.write_table(table, f"split-{version}.parquet", use_dictionary=False, use_byte_stream_split=split, data_page_version=version)


def write_frames() -> None:
    frame = pd.DataFrame({"kind": pd.Categorical(["a", None, "b"]), "month": pd.period_range("2031-01", periods=3, freq="M"), "n": pd.array([1, None, 3])})
    frame.to_parquet("pandas.parquet")
    write_ipc(pa.Table.from_pandas(frame), "pandas")
    frame[["kind", "n"]].fillna({"kind": "a"}).to_parquet("lake", partition_cols=["kind"], index=False)


def read_ours() -> dict:
    found = {}
    for name, table in [("parquet", pq.read_table("ours.parquet")), ("arrow", pa.ipc.open_file("ours.arrow").read_all())]:
        first = table.filter(pc.field("String") == "é").sort_by("String").to_pylist()[0]
        found[name] = {field.name: [str(field.type).replace("element", "item"), str(first[field.name])] for field in table.schema}
    found["pandas"] = list(pd.read_parquet("ours.parquet")["List"][0])
    found["lake"] = ds.dataset("lake", partitioning="hive").to_table().sort_by("n").to_pydict()
    return found


def write_books() -> None:
    rows = [
        ["Stock in March"],
        [],
        ["item ", "zip", "kg", "ok", "day", "at"],
        ["flour", "01067", 1.5, True, date(2031, 3, 1), AT],
        [],
        ["salt", "20095", "n/a", False, date(2031, 3, 2), None],
    ]
    for name, epoch in [("1900", openpyxl.utils.datetime.WINDOWS_EPOCH), ("1904", openpyxl.utils.datetime.MAC_EPOCH)]:
        book = openpyxl.Workbook()
        book.epoch = epoch
        for row in rows:
            book.active.append([None, *row])
        book.create_sheet("times").append(["time", "span"])
        book["times"].append([time(13, 45), timedelta(hours=30)])
        for row in [["kg", "day"], [1.125, "31.01.2031"], ["1.234,5", date(2031, 2, 1)]]:
            (book["typed"] if "typed" in book else book.create_sheet("typed")).append(row)
        book.create_sheet("formulas").append(["n", "m"])
        for row in [[1, 2], ["=A2+1", "=B2+1"], ["=A3+1", "=B3+1"]]:
            book["formulas"].append(row)
        book.create_sheet("far")["A1"] = "n"
        book["far"]["XFD1048576"] = 1
        book.save(f"{name}.xlsx")
    old = xlwt.Workbook()
    sheet, dated = old.add_sheet("Sheet"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(at, column, value, dated if isinstance(value, date) else xlwt.Style.default_style)
    old.save("old.xls")
    pd.DataFrame([rows[3], rows[5]], columns=rows[2]).to_excel("open.ods", index=False)


def read_book() -> dict:
    sheet = openpyxl.load_workbook("ours.xlsx").active
    return {
        "cells": [[cell.data_type, str(cell.value)] for cell in sheet[2]],
        "frozen": sheet.freeze_panes,
        "widths": [sheet.column_dimensions[letter].width for letter in "AD"],
    }


print(json.dumps(globals()[sys.argv[1]]()))
