"""Tables as CSV, and cells as GeoJSON."""

from depm_io.writing.geojson import GEOMETRY, to_geojson
from depm_io.writing.spreadsheet import rows_to_csv, to_csv

__all__ = ["GEOMETRY", "rows_to_csv", "to_csv", "to_geojson"]
