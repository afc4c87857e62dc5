"""What every page gets: its template, its headers, and a page in place of a problem if it fails."""

from collections.abc import Callable, Coroutine
from functools import cache
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, Query, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute
from jinja2 import Environment, PackageLoader, StrictUndefined

from depm_api import problems
from depm_api.pages.visitors import csrf_token
from depm_api.pages.words import FILTERS
from depm_store import access
from depm_store.paging import Window

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


class PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            try:
                response = await handle(request)
            except Exception as error:
                response = _error_page(request, problems.explain(error))
            response.headers.setdefault("Content-Security-Policy", POLICY)
            response.headers["Referrer-Policy"] = "same-origin"
            return response

        return handle_as_page


def render(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    key = getattr(request.state, "key", None)
    common = {
        "request": request,
        "key": key,
        "csrf": csrf_token(request),
        "may": {role: key is not None and access.has_role(key, role) for role in access.ROLES},
    }
    page = _templates().get_template(f"{template}.html").render(common | values)
    return HTMLResponse(page, status, {"Cache-Control": "no-store"})


def redirect(path: str, **query: object) -> Response:
    return RedirectResponse(f"{path}?{urlencode(query)}" if query else path, 303)


def _error_page(request: Request, problem: problems.Problem) -> Response:
    if problem.status == 401 and request.method == "GET":
        return redirect("/sign-in", next=f"{request.url.path}?{request.url.query}".removesuffix("?"))
    return render(request, "error", 403 if problem.status == 401 else problem.status, problem=problem)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("depm_api.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= FILTERS
    return environment


async def _window(cursor: Annotated[int | None, Query(ge=0, lt=2**53)] = None) -> Window:
    return Window(cursor=cursor)


Paged = Annotated[Window, Depends(_window)]
