"""Usage: duckdb_kits.py KIT SCALE FOLDER. Writes the tables and the queries of DuckDB's tpch or tpcds extension."""

import sys
from pathlib import Path

import duckdb
import duckdb_extensions

GENERATORS: dict[str, str] = {"tpch": "dbgen", "tpcds": "dsdgen"}


def write_kit(kit: str, scale: float, folder: Path) -> None:
    with duckdb.connect() as connection:
        duckdb_extensions.import_extension(kit, con=connection)
        connection.load_extension(kit)
        connection.execute(f"CALL {GENERATORS[kit]}(sf = {scale})")
        for number, text in connection.execute(f"SELECT query_nr, query FROM {kit}_queries()").fetchall():
            (folder / f"q{number}.sql").write_text(text.rstrip("; \n"))
        for (name,) in connection.execute("SELECT table_name FROM duckdb_tables()").fetchall():
            connection.table(name).to_parquet(str(folder / f"{name}.parquet"))


write_kit(sys.argv[1], float(sys.argv[2]), Path(sys.argv[3]))
