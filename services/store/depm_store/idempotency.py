"""A repeated call gets the first call's answer, and does nothing."""

from collections.abc import Callable
from typing import TypeVar

from pydantic import BaseModel
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from depm_engine.errors import Fault, InvalidInputError
from depm_store.models import IdempotencyKey, Key
from depm_store.readings import fingerprint

Answer = TypeVar("Answer", bound=BaseModel)


def once(
    session: Session, key: Key, token: str | None, request: object, answer: type[Answer], act: Callable[[], Answer]
) -> Answer:
    """Call `act` unless this key has sent this token before. `request` is JSON that tells one call from another.

    A call that is refused leaves its token unused.
    """
    if token is None:
        return act()
    # A repeat that arrives while the first call is still at work waits here for its commit.
    session.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"{key.id} {token}", 0))))
    request_sha256 = fingerprint(request)
    if first := session.get(IdempotencyKey, (key.id, token)):
        if first.request_sha256 != request_sha256:
            detail = "this Idempotency-Key was first sent with another request; use a new one for a new request"
            raise InvalidInputError([Fault(detail=detail)])
        return answer.model_validate(first.answer)
    given = act()
    session.add(
        IdempotencyKey(key_id=key.id, token=token, request_sha256=request_sha256, answer=given.model_dump(mode="json"))
    )
    return given
