"""Reads tables with delta-rs, Polars and PyArrow, for OtherEnginesTest.

The argument is a JSON file that lists tables and filters. For each filter and engine it prints
the ids of the rows found, or the error.
"""

import json
import operator
import os
import sys
from decimal import Decimal
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
from deltalake import DeltaTable

OPERATORS = {"=": operator.eq, ">=": operator.ge, "<=": operator.le}


def scalar(text, kind):
    """Dates come as days, times as microseconds, and bytes in hexadecimal."""
    if pa.types.is_boolean(kind):
        return pa.scalar(text == "true")
    if pa.types.is_decimal(kind):
        return pa.scalar(Decimal(text), kind)
    if pa.types.is_floating(kind):
        return pa.scalar(float(text), kind)
    if pa.types.is_integer(kind) or pa.types.is_temporal(kind):
        return pa.scalar(int(text), kind)
    return pa.scalar(bytes.fromhex(text) if pa.types.is_binary(kind) else text, kind)


def type_of(schema, names):
    kind = schema.field(names[0]).type
    for name in names[1:]:
        kind = kind.field(name).type
    return kind


def condition(column, test, value):
    if test["op"] == "all":
        return None
    if test["op"] == "null":
        return column.is_null()
    return OPERATORS[test["op"]](column, value())


def with_arrow(dataset, test):
    names = test["column"].split(".")
    wanted = condition(
        ds.field(*names), test, lambda: scalar(test["value"], type_of(dataset.schema, names))
    )
    return dataset.to_table(filter=wanted)["id"].to_pylist()


def with_polars(frame, schema, test):
    names = test["column"].split(".")
    column = pl.col(names[0])
    for name in names[1:]:
        column = column.struct.field(name)

    def literal():
        value = scalar(test["value"], type_of(schema, names))
        series = pl.Series(pa.array([value]))
        if pa.types.is_temporal(value.type):
            return pl.lit(value.value).cast(series.dtype)
        return pl.lit(series.item(), series.dtype)

    wanted = condition(column, test, literal)
    return (frame if wanted is None else frame.filter(wanted)).collect()["id"].to_list()


def engines(table):
    path = table["path"]
    if table["format"] == "delta":
        dataset = DeltaTable(path).to_pyarrow_dataset()
        frame = pl.scan_delta(path)
        name = "delta-rs"
    else:
        dataset = ds.dataset(path, partitioning="hive")
        frame = pl.scan_parquet(path, glob=False)
        name = "pyarrow"
    return {
        name: lambda test: with_arrow(dataset, test),
        "polars": lambda test: with_polars(frame, dataset.schema, test),
    }


def attempt(read, test):
    try:
        return sorted(read(test))
    except (pa.ArrowException, pl.exceptions.PolarsError, ValueError, OverflowError) as error:
        return f"{type(error).__name__}: {error}"


def main():
    results = []
    for table in json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")):
        readers = engines(table)
        results.append(
            [
                {name: attempt(read, test) for name, read in readers.items()}
                for test in table["filters"]
            ]
        )
    json.dump(results, sys.stdout)
    # PyArrow's threads now and then abort a Python that is shutting down.
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
