"""What has happened, told inside the transaction that made it happen, so that neither is stored without the other."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy.orm import Session

from depm_engine.results import Output
from depm_store import outbox


@dataclass(frozen=True)
class Event:
    type: str
    """Such as `job.succeeded`."""
    stock: str
    data: Output
    """The thing that it happened to, as the API shows it."""


LISTENERS: list[Callable[[Session, Event], None]] = [outbox.add_event]
"""Each may write to the session, and must do nothing that a rollback cannot undo."""


def emit(session: Session, event: Event) -> None:
    for listener in LISTENERS:
        listener(session, event)
