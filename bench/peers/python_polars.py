"""The other side of python-polars.mjs. Each line of stdin calls a method of Peer, and one of stdout answers it."""

import json
import sys

import polars as pl
import polars.selectors as cs


class Peer:
    def __init__(self) -> None:
        self.context = pl.SQLContext()
        self.result = pl.DataFrame()

    def version(self) -> str:
        return pl.__version__

    def register(self, path: str, name: str, is_in_memory: bool) -> None:
        self.context.register(name, pl.read_parquet(path) if is_in_memory else pl.scan_parquet(path))

    def run(self, text: str) -> None:
        self.result = self.context.execute(text).collect(engine="streaming")

    def digest(self, text: str) -> None:
        self.result = self.result.sql(text, table_name="result")

    def free(self) -> None:
        self.result = pl.DataFrame()

    def columns(self) -> list[dict[str, object]]:
        plain = self.result.with_columns(cs.decimal().cast(pl.Float64), cs.temporal().dt.epoch("ms"))
        return [
            {"name": name, "isDate": dtype.is_temporal(), "cells": plain[name].to_list()}
            for name, dtype in self.result.schema.items()
        ]


peer = Peer()
for line in sys.stdin:
    method, *args = json.loads(line)
    try:
        print(json.dumps({"value": getattr(peer, method)(*args)}, allow_nan=False), flush=True)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, ValueError) as error:
        print(json.dumps({"error": repr(error)}), flush=True)
