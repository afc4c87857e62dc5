"""What an operator can set, each as an environment variable such as `DEPM_DATABASE_URL`."""

from typing import Annotated, Literal

from pydantic import Field, IPvAnyNetwork, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from depm_engine.errors import DepmError


class SettingError(DepmError):
    """The environment lacks a setting, or holds a bad one."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="DEPM_", env_ignore_empty=True, hide_input_in_errors=True)

    database_url: str | None = Field(default=None, repr=False)
    """A libpq URL, such as `postgresql://depm:PASSWORD@db/depm`."""
    redis_url: str | None = Field(default=None, repr=False)
    """`redis://`, `rediss://` or `unix://`."""
    admin_key: SecretStr | None = None
    """An admin key, which is stored when it is first used."""
    allow_self_approval: bool = False
    """Whether the key that submitted a version may approve it."""

    max_body_bytes: PositiveInt = 100 * 2**20
    max_json_bytes: PositiveInt = 32 * 2**20
    """Lower than the limit for files, since JSON takes many times its size in memory."""
    max_queued_jobs: PositiveInt = 2000
    """For each key."""
    job_time_limit_s: PositiveFloat = 3600
    lease_s: PositiveFloat = 30
    """How long a silent worker keeps its job."""
    sweep_interval_s: PositiveFloat = 5
    database_connections: PositiveInt = 10
    """How many a process keeps open. Under load it opens as many again."""
    job_threads: PositiveInt | None = None
    """The threads of one job; by default, one for each core."""
    warm_up: bool = True
    """Whether a worker compiles the kernels before it takes jobs."""
    webhook_allowed_networks: Annotated[list[IPvAnyNetwork], NoDecode] = []
    """What webhooks may reach besides the public internet, such as `10.1.0.0/16,127.0.0.1`."""
    webhook_timeout_s: PositiveFloat = 10
    """How long a receiver has to answer, from the first try to connect."""
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    @field_validator("admin_key")
    @classmethod
    def _fits_a_header(cls, key: SecretStr | None) -> SecretStr | None:
        if key and not all("!" <= char <= "~" for char in key.get_secret_value()):
            raise ValueError("use only ASCII letters, digits and punctuation, with no spaces")
        return key

    @field_validator("webhook_allowed_networks", mode="before")
    @classmethod
    def _split_at_commas(cls, networks: object) -> object:
        return networks.replace(",", " ").split() if isinstance(networks, str) else networks

    def database(self) -> str:
        return _required("DEPM_DATABASE_URL", self.database_url, ("postgresql://", "postgres://"))

    def redis(self) -> str:
        return _required("DEPM_REDIS_URL", self.redis_url, ("redis://", "rediss://", "unix://"))


def load_settings() -> Settings:
    """The settings of a process that needs both servers, with a plain message for any that is bad or missing."""
    try:
        settings = Settings()
    except ValidationError as error:
        causes = (f"DEPM_{str(found['loc'][0]).upper()}: {found['msg']}" for found in error.errors())
        raise SettingError("; ".join(causes)) from None
    settings.database()
    settings.redis()
    return settings


def _required(variable: str, url: str | None, schemes: tuple[str, ...]) -> str:
    url = url and url.replace("postgresql+psycopg://", "postgresql://", 1)
    if not url or not url.startswith(schemes):
        raise SettingError(f"set {variable} to a URL that starts with {' or '.join(schemes)}, or use `depm serve`")
    return url
