"""Tables as people really save them. One reader serves uploads and the command line."""

from depm_io.reading.layout import Layout
from depm_io.reading.reader import read_file, read_rows

__all__ = ["Layout", "read_file", "read_rows"]
