"""Who is calling. A route's first parameter is one of the four types at the end, which names the role it takes."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request, Security
from fastapi.dependencies.models import Dependant
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer, SecurityScopes
from sqlalchemy.orm import Session

from depm_engine.errors import Fault, printable, refuse, suggest
from depm_store import access, keys
from depm_store.database import Store
from depm_store.models import Key

_BEARER = HTTPBearer(scheme_name="key", description="Each route names the least role that it takes.", auto_error=False)


@dataclass(frozen=True)
class Caller:
    key: Key
    store: Store

    def transaction(self) -> AbstractContextManager[Session]:
        """It commits at the end of the block, and so before the answer is sent."""
        return self.store.transaction()


def store_of(request: Request) -> Store:
    store: Store = request.app.state.store
    return store


def _admit(
    request: Request, needs: SecurityScopes, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> Caller:
    store = store_of(request)
    with store.transaction() as session:
        key = request.state.key = keys.authenticate(session, bearer.credentials if bearer else None)
    access.require_role(key, next(role for role in access.ROLES if role in needs.scopes))
    refuse(_stray_parameters(request))
    return Caller(key, store)


def _stray_parameters(request: Request) -> Iterator[Fault]:
    """Ignored, `?dryrun=true` would start a job, and `?staus=approved` would list drafts."""
    known = list(_query_parameters(request.scope["route"].dependant))
    for name in request.query_params:
        place = f"query parameter {printable(name, 100)}"
        if name not in known:
            yield Fault(detail=f"{place}: it is not known here{suggest(name[:100], known)}; correct or remove it")
        elif len(request.query_params.getlist(name)) > 1:
            yield Fault(detail=f"{place}: it takes one value; send one request for each")


def _query_parameters(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _query_parameters(inner)


Reader = Annotated[Caller, Security(_admit, scopes=["reader"])]
Submitter = Annotated[Caller, Security(_admit, scopes=["submitter"])]
Reviewer = Annotated[Caller, Security(_admit, scopes=["reviewer"])]
Admin = Annotated[Caller, Security(_admit, scopes=["admin"])]
