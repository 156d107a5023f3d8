"""Writes the tables at scale 0.1 as Arrow files, into a directory, for the JMH benchmarks."""

import sys
from pathlib import Path

import pubmed
import pyarrow as pa

if __name__ == "__main__":
    for name, table in pubmed.generate(0.1).items():
        with pa.ipc.new_file(Path(sys.argv[1]) / name, table.schema) as file:
            file.write_table(table, max_chunksize=1 << 18)
