"""How a file would be read, before anything is stored."""

from typing import Annotated

from fastapi import APIRouter

from depm_api.bodies import FORM, Received, raw_body
from depm_api.callers import Submitter
from depm_api.uploads import FileUpload
from depm_io.reading import Preview, preview_file
from depm_store.datasets import find_kind

router = APIRouter(prefix="/v1/previews", tags=["datasets"])


@router.post("")
def preview_upload(caller: Submitter, body: Annotated[Received, raw_body({FORM: FileUpload})]) -> Preview:
    """Takes the form of an upload. A file that would be refused gets 200 too, with `readable` false and its faults."""
    form = FileUpload.of(body)
    return preview_file(form.file.content, form.file.name, find_kind(form.table), form.layout)
