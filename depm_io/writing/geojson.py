"""A table whose rows have shapes, as GeoJSON (RFC 7946)."""

import json

from depm_engine.results import Columns

GEOMETRY = "geometry"
"""The column that holds each row's shape."""


def to_geojson(table: Columns) -> str:
    """A feature for each row, with the other columns as its properties. A row with no shape has a null geometry."""
    rows = (dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True))
    features = [{"type": "Feature", "geometry": row.pop(GEOMETRY), "properties": row} for row in rows]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
