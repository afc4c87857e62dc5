"""Tables as people really save them. One reader serves uploads and the command line.

A file becomes a `grid` of text, in which the `sheet` is found; a `mapping` gives each of our columns its rule; the
`rules` read the `selection` of rows; and the engine validates them. `reader` takes these steps in turn.
"""

from depm_io.reading.layout import Layout
from depm_io.reading.preview import Preview, preview_file
from depm_io.reading.reader import read_file, read_rows

__all__ = ["Layout", "Preview", "preview_file", "read_file", "read_rows"]
