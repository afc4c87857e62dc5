"""The service on one machine: PostgreSQL and Redis from wheels, and the supervision of every process."""

from depm_engine.errors import DepmError


class StackError(DepmError):
    """The service cannot be started, reached, saved or restored as asked."""


class NotEmbeddedError(StackError):
    def __init__(self) -> None:
        super().__init__(
            "the embedded PostgreSQL and Redis exist only for Python 3.11 to 3.13 on Linux (x86_64, aarch64) and "
            "Apple silicon; set DEPM_DATABASE_URL and DEPM_REDIS_URL to servers of your own"
        )
