"""Long tables as Parquet files, for pandas, R and Power BI."""

from collections.abc import Iterable
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from popgrp._documents.long_tables import Block, Label, flattened


def write_parquet(blocks: Iterable[Block], path: Path) -> None:
    # It is slow to import, and most runs do not need it.
    import pyarrow
    import pyarrow.parquet

    @lru_cache(maxsize=16)
    def column(axis: tuple[Label, ...], each: int, times: int) -> Any:
        codes = np.tile(np.repeat(np.arange(len(axis), dtype=np.int32), each), times)
        if isinstance(axis[0], str):
            return pyarrow.DictionaryArray.from_arrays(codes, pyarrow.array(axis))
        return pyarrow.array(np.array(axis, dtype=np.int32)[codes])

    with ExitStack() as stack:
        writer = None
        for block in blocks:
            columns, times = {}, 1
            for name, axis in block.keys.items():
                columns[name] = column(axis, block.values.size // (times * len(axis)), times)
                times *= len(axis)
            table = pyarrow.table({**columns, "value": flattened(block.values)})
            # With no schema of Arrow's own stored, every reader takes the keys as plain text.
            writer = writer or stack.enter_context(
                pyarrow.parquet.ParquetWriter(
                    stack.enter_context(path.open("wb")),
                    table.schema,
                    use_dictionary=list(block.keys),
                    store_schema=False,
                    write_statistics=list(block.keys),
                )
            )
            writer.write_table(table, row_group_size=len(table))
