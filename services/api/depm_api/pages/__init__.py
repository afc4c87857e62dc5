"""Pages for people, on the store functions that the routes call. They are no part of the OpenAPI document."""

from fastapi import APIRouter

from depm_api.pages import assess, assets, datasets, downloads, jobs, sign_in, stocks, uploads, versions

MODULES = (assess, assets, datasets, downloads, jobs, sign_in, stocks, uploads, versions)

router = APIRouter(include_in_schema=False)
for module in MODULES:
    router.include_router(module.router)
