"""Why the store refuses a call that is well formed. The API gives each its HTTP status."""

from depm_engine.errors import DepmError


class UnauthenticatedError(DepmError):
    """No key, an unknown key or a revoked one."""


class ForbiddenError(DepmError):
    """The key's role or stocks do not allow this."""


class NotFoundError(DepmError):
    """There is no such thing, or none that this key may see."""


class ConflictError(DepmError):
    """What is stored does not allow this."""


class QuotaError(DepmError):
    """The key has used its share for now."""
