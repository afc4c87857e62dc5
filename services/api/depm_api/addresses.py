"""Where the pages are, for those who point to them."""


def page_of(link: str) -> str:
    """The page of a version, a job or a dataset's revision, from its address in the API."""
    return link.replace("/v1/assessments/", "/stocks/", 1).removeprefix("/v1")


def sign_in_link(page: str, token: str) -> str:
    """The token follows the #, so a browser leaves it out of its request, and no log can hold it."""
    return f"/sign-in?next={page}#link={token}"
