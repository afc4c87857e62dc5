"""Who is at the browser. A page's first parameter is one of the types at the end, which names the role it takes."""

import hmac
from typing import Annotated

from fastapi import Depends, Request, Response, Security
from fastapi.concurrency import run_in_threadpool
from fastapi.security import SecurityScopes
from starlette.datastructures import FormData

from depm_api.callers import Caller, store_of
from depm_api.middleware import limited
from depm_store import access, sign_ins
from depm_store.errors import ForbiddenError
from depm_store.models import Key

MAX_FORM_BYTES = 8 * 2**20
"""Room for a boundary in the options. Files come another way."""


def cookie_of(request: Request) -> str:
    return request.cookies.get(_cookie_name(request), "")


def set_cookie(request: Request, response: Response, token: str) -> None:
    """An empty token removes it."""
    # Behind a proxy that ends TLS, only the browser's Origin may show that it was used.
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    seconds = int(sign_ins.LIFETIMES["cookie"].total_seconds()) if token else 0
    response.set_cookie(_cookie_name(request), token, seconds, secure=secure, httponly=True, samesite="lax")


def _cookie_name(request: Request) -> str:
    # Browsers share a host's cookies between its ports, and two services may run on one machine.
    return f"depm_{request.url.port}" if request.url.port else "depm"


def csrf_token(request: Request) -> str:
    """Only a page that was sent to the cookie's holder can know it."""
    return hmac.new(cookie_of(request).encode(), b"csrf", "sha256").hexdigest()


def require_own_page(request: Request) -> None:
    """Browsers say where a form came from. This also guards signing in, before there is a cookie to make a token of."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    same_host = origin is None or origin.partition("://")[2] == request.headers.get("host")
    if not (site in ("same-origin", "none") if site else same_host):
        raise ForbiddenError("this form came from another site, so nothing was done; use the service's own page")


async def read_form(request: Request, most: int) -> FormData:
    receive = limited(request.scope, request.receive, most, "a form")
    return await Request(request.scope, receive).form(max_files=0, max_part_size=most)


def signed_in_key(request: Request) -> Key:
    """Looked up for every page, so that a key that is revoked loses its cookies at once."""
    with store_of(request).transaction() as session:
        return sign_ins.key_of_cookie(session, cookie_of(request))


async def _admit(request: Request, needs: SecurityScopes) -> Caller:
    key = request.state.key = await run_in_threadpool(signed_in_key, request)
    access.require_role(key, next(role for role in access.ROLES if role in needs.scopes))
    if request.method == "POST":
        require_own_page(request)
        request.state.form = FormData()
        if not (token := request.headers.get("x-csrf-token")):  # a script that sends a file uses the header
            request.state.form = await read_form(request, MAX_FORM_BYTES)
            token = str(request.state.form.get("csrf"))
        if not hmac.compare_digest(token.encode(), csrf_token(request).encode()):
            raise ForbiddenError("this form is from an earlier sign-in, so nothing was done; reload it and try again")
    return Caller(key, store_of(request))


async def _posted(request: Request) -> FormData:
    form: FormData = request.state.form
    return form


Posted = Annotated[FormData, Depends(_posted)]
"""The form that admitting the visitor read. Its fields are all text."""

Reader = Annotated[Caller, Security(_admit, scopes=["reader"])]
Submitter = Annotated[Caller, Security(_admit, scopes=["submitter"])]
Reviewer = Annotated[Caller, Security(_admit, scopes=["reviewer"])]
