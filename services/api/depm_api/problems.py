"""Every error, as an RFC 9457 problem."""

import logging
from collections.abc import Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from psycopg.errors import UndefinedTable
from pydantic import Field
from sqlalchemy.exc import ProgrammingError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from depm_engine.errors import MAX_FAULTS, DepmError, Fault, InvalidInputError, printable
from depm_engine.results import Output
from depm_store.database import OUTAGES
from depm_store.errors import ConflictError, ForbiddenError, NotFoundError, QuotaError, UnauthenticatedError
from depm_store.logs import request_id

MEDIA_TYPE = "application/problem+json"

_STATUSES = {UnauthenticatedError: 401, ForbiddenError: 403, NotFoundError: 404, ConflictError: 409, QuotaError: 429}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "10"}, 503: {"Retry-After": "2"}}
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}  # Python's own differ between its versions

log = logging.getLogger(__name__)


class Problem(Output):
    """Why a request was refused (RFC 9457)."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """The cause and the remedy."""
    errors: list[Fault] = Field(default_factory=list)
    """For a 422, up to 100 faults, each with its place."""
    request_id: str | None
    """Finds this request in the service's logs."""


def problem(status: int, detail: str, errors: Sequence[Fault] = ()) -> Problem:
    title = _TITLES.get(status) or HTTPStatus(status).phrase
    return Problem(title=title, status=status, detail=detail, errors=list(errors), request_id=request_id())


def explain(error: Exception) -> Problem:
    """What a client is told of an exception. One that is not the client's doing is logged."""
    match error:
        case InvalidInputError():
            return _invalid(error.faults)
        case RequestValidationError():
            return _invalid(_parameter_faults(error))
        case DepmError():
            return problem(next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 422), str(error))
        case HTTPException(status_code=404 | 405) if error.detail == HTTPStatus(error.status_code).phrase:
            return problem(error.status_code, "no route has this method and path; /docs lists the routes")
        case HTTPException():
            return problem(error.status_code, error.detail)
        case ClientDisconnect():
            return problem(400, "the connection closed before the whole body came")
        case ProgrammingError(orig=UndefinedTable()):
            return problem(503, "the database lacks this release's tables; the operator must run `depm migrate`")
        case _ if isinstance(error, OUTAGES):
            log.warning("the database does not answer", extra={"error": str(error)})
            return problem(503, "the database does not answer; try again shortly, with the same Idempotency-Key")
    log.error("a request crashed", exc_info=error)
    return problem(500, "the service failed on this request; give the operator its request_id")


def respond(error: Exception) -> Response:
    found = explain(error)
    headers = error.headers if isinstance(error, HTTPException) else _HEADERS.get(found.status)
    return Response(found.model_dump_json(), found.status, headers, MEDIA_TYPE)


def replace_default_errors(app: FastAPI) -> None:
    """FastAPI answers these two in a format of its own. All other exceptions reach the middleware."""

    async def handle(request: Request, error: Exception) -> Response:
        return respond(error)

    app.add_exception_handler(HTTPException, handle)
    app.add_exception_handler(RequestValidationError, handle)


def _invalid(faults: Sequence[Fault]) -> Problem:
    count = f"{len(faults)} faults" + " or more" * (len(faults) == MAX_FAULTS)
    detail = str(faults[0]) if len(faults) == 1 else f"the input has {count}; see `errors`"
    return problem(422, detail, faults)


def _parameter_faults(error: RequestValidationError) -> list[Fault]:
    """One for each parameter. Pydantic gives one for each form that it may take."""
    causes: dict[str, list[str]] = {}
    for found in error.errors():
        causes.setdefault(" parameter ".join(map(str, found["loc"][:2])), []).append(found["msg"])
    return [Fault(detail=printable(f"{place}: {', or: '.join(each)}")) for place, each in causes.items()]
