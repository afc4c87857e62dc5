"""Lists over HTTP: `{items, next}` and a `Link` header."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from fastapi import Depends, Query, Request, Response

from depm_engine.results import Output
from depm_store.paging import MAX_LIMIT, Slice, Window

Item = TypeVar("Item")
Stored = TypeVar("Stored")


class Page(Output, Generic[Item]):
    items: list[Item]
    """Newest first."""
    next: str | None
    """The address of the next page, or null on the last."""


@dataclass(frozen=True)
class _Pager:
    request: Request
    response: Response
    window: Window

    def page(self, found: Slice[Stored], describe: Callable[[Stored], Item]) -> Page[Item]:
        following = None
        if found.cursor is not None:
            url = self.request.url.include_query_params(cursor=found.cursor)
            following = f"{url.path}?{url.query}"
            self.response.headers["Link"] = f'<{following}>; rel="next"'
        return Page(items=[describe(item) for item in found.items], next=following)


async def _pager(
    request: Request,
    response: Response,
    limit: Annotated[int, Query(ge=1, le=MAX_LIMIT)] = Window.limit,
    cursor: Annotated[int | None, Query(ge=0, lt=2**53, description="As `next` gives it.")] = None,
) -> _Pager:
    return _Pager(request, response, Window(limit, cursor))


Pager = Annotated[_Pager, Depends(_pager)]
