"""The OpenAPI document. `python -m depm_api.openapi` writes it to openapi/openapi.json, from the checkout's root."""

import json
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import fastapi
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute

from depm_api.bodies import Body
from depm_api.problems import MEDIA_TYPE, Problem
from depm_api.routes import routers

_DESCRIPTION = """Spawning biomass from fish-egg surveys.

Upload tables as datasets, submit an assessment, wait for its job, and read the version that it made.
Send `Authorization: Bearer KEY` to every route under `/v1`. Errors are RFC 9457 problems."""

_PROBLEMS = {
    "4XX": "Refused: 400 broken form, 401 no valid key, 403 not allowed to this key, 404 not found, 409 conflict, "
    "413 too large, 415 wrong Content-Type, 422 invalid input, 429 too many queued jobs.",
    "5XX": "503: the database does not answer; try again after `Retry-After` seconds.",
}


def api_routes() -> list[APIRoute]:
    return [route for router in routers() for route in router.routes if isinstance(route, APIRoute)]


@cache
def specification() -> dict[str, Any]:
    routes = [route for route in api_routes() if route.include_in_schema]
    bodies = list(_bodies(routes))
    # FastAPI names and lists only the schemas that it finds on routes, so each of ours gets one for a moment.
    carriers = [_carrier(f"/carrier/{index}", schema) for index, (_, _, schema) in enumerate(bodies)]
    carriers.append(APIRoute("/carrier/problem", lambda: None, response_model=Problem))
    spec = get_openapi(title="depm", version=version("depm"), description=_DESCRIPTION, routes=[*routes, *carriers])
    carried = [spec["paths"].pop(carrier.path) for carrier in carriers]

    for (route, media_type, _), item in zip(bodies, carried, strict=False):
        for operation in _operations(spec, route):
            content = operation.setdefault("requestBody", {"required": True, "content": {}})["content"]
            content[media_type] = item["post"]["requestBody"]["content"]["application/json"]
    for route in routes:
        for operation in _operations(spec, route):
            operation["operationId"] = route.name
            operation["responses"].pop("422", None)
            if "security" in operation:
                operation["responses"] |= {code: {"$ref": f"#/components/responses/{code}"} for code in _PROBLEMS}

    problem = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    spec["components"]["responses"] = {
        code: {"description": why, "content": problem} for code, why in _PROBLEMS.items()
    }
    for unused in ("HTTPValidationError", "ValidationError"):
        del spec["components"]["schemas"][unused]
    return spec


def _bodies(routes: list[APIRoute]) -> Iterator[tuple[APIRoute, str, Any]]:
    for route in routes:
        for dependency in route.dependant.dependencies:
            if isinstance(dependency.call, Body):
                yield from ((route, media_type, schema) for media_type, schema in dependency.call.schemas.items())


def _carrier(path: str, schema: Any) -> APIRoute:
    def endpoint(body: Any) -> None: ...

    endpoint.__annotations__["body"] = Annotated[schema, fastapi.Body()]
    return APIRoute(path, endpoint, methods=["POST"])


def _operations(spec: dict[str, Any], route: APIRoute) -> list[dict[str, Any]]:
    return [spec["paths"][route.path_format][method.lower()] for method in route.methods or ()]


def as_text() -> str:
    return json.dumps(specification(), indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    Path("openapi/openapi.json").write_text(as_text(), encoding="utf-8")
