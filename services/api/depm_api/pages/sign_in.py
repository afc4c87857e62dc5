"""Signing in, with a key or a link, and out."""

import re
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.datastructures import FormData

from depm_api.callers import store_of
from depm_api.pages import visitors
from depm_api.pages.frame import PageRoute, redirect, render
from depm_api.pages.visitors import Reader
from depm_store import keys, sign_ins
from depm_store.errors import UnauthenticatedError

_OWN_PATH = re.compile(r"/(?!/)[\w./?=&%+-]*", re.ASCII)

router = APIRouter(route_class=PageRoute)


async def _destination(path: Annotated[str, Query(alias="next")] = "/") -> str:
    return path if _OWN_PATH.fullmatch(path) else "/"


async def _credentials(request: Request) -> FormData:
    visitors.require_own_page(request)
    return await visitors.read_form(request, 4096)


Destination = Annotated[str, Depends(_destination)]


@router.get("/sign-in")
def show_sign_in(request: Request, destination: Destination) -> Response:
    """Whoever is signed in stays who they are, so that a link cannot swap their key unnoticed."""
    with suppress(UnauthenticatedError):
        visitors.signed_in_key(request)
        return redirect(destination)
    return render(request, "sign_in", refusal=None)


@router.post("/sign-in")
def sign_in(request: Request, destination: Destination, form: Annotated[FormData, Depends(_credentials)]) -> Response:
    try:
        with store_of(request).transaction() as session:
            if link := form.get("link"):
                key = sign_ins.spend_link(session, str(link))
            else:
                key = keys.authenticate(session, str(form.get("key", "")).strip() or "none")
            sign_ins.end(session, visitors.cookie_of(request))
            token = sign_ins.issue(session, key, "cookie")
    except UnauthenticatedError as error:
        return render(request, "sign_in", 403, refusal=str(error))
    request.state.key = key
    response = redirect(destination)
    visitors.set_cookie(request, response, token)
    return response


@router.post("/sign-out")
def sign_out(caller: Reader, request: Request) -> Response:
    with caller.transaction() as session:
        sign_ins.end(session, visitors.cookie_of(request))
    response = redirect("/sign-in")
    visitors.set_cookie(request, response, "")
    return response
