"""One job of bench/lake/run.mjs in Python Polars: once to warm up, and three times timed."""

import json
import os
import re
import shutil
import sys
import time

import polars as pl

job, folder, endpoint = sys.argv[1:]
out = f"{folder}/polars-out"
storage = {
    "aws_endpoint_url": endpoint,
    "aws_region": "us-east-1",
    "aws_allow_http": "true",
    "aws_access_key_id": "made-up",
    "aws_secret_access_key": "made-up",
}


def scanned(source: str, **options: object) -> int:
    lake = pl.scan_parquet(source, hive_partitioning=True, **options)
    total = (pl.col("qty") * pl.col("part")).sum().alias("total")
    return lake.group_by("region").agg(total, pl.col("price").mean()).collect(engine="streaming")["total"].sum()


def partition() -> int:
    pl.scan_parquet(f"{folder}/all.parquet").sink_parquet(pl.PartitionBy(out, key="part", include_key=False), mkdir=True)
    return len(os.listdir(out))


JOBS = {
    "scan": lambda: scanned(f"{folder}/lake/"),
    "remote": lambda: scanned("s3://bench/lake/", storage_options=storage, credential_provider=None),
    "partition": partition,
}

times = []
for _ in range(4):
    shutil.rmtree(out, ignore_errors=True)
    start = time.perf_counter()
    answer = JOBS[job]()
    times.append(1000 * (time.perf_counter() - start))
with open("/proc/self/status") as status:
    megabytes = int(re.search(r"VmHWM:\s*(\d+)", status.read())[1]) / 1000
print(json.dumps({"answer": answer, "times": times[1:], "megabytes": megabytes}))
