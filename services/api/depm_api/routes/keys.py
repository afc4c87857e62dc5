"""Keys: made, listed and revoked by admins."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Response

from depm_api.bodies import json_body
from depm_api.callers import Admin, Reader
from depm_api.paging import Page, Pager
from depm_store import keys
from depm_store.keys import KeyRequest, KeyView

router = APIRouter(prefix="/v1/keys", tags=["keys"])


class NewKey(KeyView):
    key: str
    """The secret to send as the bearer token. Only its hash is stored, so it is never shown again."""


@router.post("", status_code=201)
def create_key(caller: Admin, request: Annotated[KeyRequest, json_body(KeyRequest)], response: Response) -> NewKey:
    with caller.transaction() as session:
        key, secret = keys.create_key(session, request)
        response.headers.update({"Location": f"/v1/keys/{key.id}", "Cache-Control": "no-store"})
        return NewKey(**dict(keys.describe(key)), key=secret)


@router.get("")
def list_keys(caller: Admin, pager: Pager) -> Page[KeyView]:
    with caller.transaction() as session:
        return pager.page(keys.list_keys(session, pager.window), keys.describe)


@router.get("/me")
def read_own_key(caller: Reader) -> KeyView:
    """The key that made this request."""
    return keys.describe(caller.key)


@router.get("/{key_id}")
def read_key(caller: Admin, key_id: UUID) -> KeyView:
    with caller.transaction() as session:
        return keys.describe(keys.find_key(session, key_id))


@router.delete("/{key_id}")
def revoke_key(caller: Admin, key_id: UUID) -> KeyView:
    """The key stops working at once, and for good. It stays in the record of what it did."""
    with caller.transaction() as session:
        return keys.describe(keys.revoke_key(session, key_id))
