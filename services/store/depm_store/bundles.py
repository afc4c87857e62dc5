"""A version with all that it takes to rerun it elsewhere."""

from sqlalchemy.orm import Session

from depm_io.records.bundle import write_bundle
from depm_store import readings
from depm_store.models import Reading, Version
from depm_store.version_views import document


def bundle(session: Session, version: Version) -> bytes:
    tables = {}
    for place, reading_id in version.readings.items():
        reading = session.get_one(Reading, reading_id)
        rows = readings.load_rows(session, reading.sha256)
        tables[place] = {"skip_invalid_rows": reading.skip_invalid_rows, "rows": rows}
    return write_bundle(document(version), tables)
