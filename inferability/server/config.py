"""How a server is set up, from environment variables. docs/servers.md lists them."""

import logging
import os
import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from platformdirs import user_cache_path, user_data_path
from pydantic import BaseModel, ConfigDict, Field, FilePath, ValidationError, field_validator

from inference_core import InputError

REQUEST_THREADS = 48
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class ServerConfig(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    host: str = "127.0.0.1"
    port: int = Field(8050, ge=0, le=65535)
    path_prefix: str = Field("/", pattern=r"^[A-Za-z0-9_~./-]*$")
    frame_ancestors: str = Field("", pattern=r"^[A-Za-z0-9*:/._ -]*$")
    cache_dir: Path = Field(default_factory=lambda: user_cache_path("inferability", appauthor=False))
    cache_mb: int = Field(512, ge=128)
    data_dir: Path = Field(default_factory=lambda: user_data_path("inferability", appauthor=False))
    max_classes: int = Field(200, ge=0)
    redis_url: str | None = Field(None, pattern=r"^rediss?://")
    redis_connections: int = Field(3, ge=1, le=REQUEST_THREADS)
    redis_ca_file: FilePath | None = None
    redis_verify: bool = True
    max_jobs: int = Field(2, ge=1, le=256)
    job_seconds: float = Field(300, gt=0, le=86_400)
    # With less, the numerical libraries themselves may fail to load.
    job_memory_mb: int = Field(2048, ge=512)
    warm: bool = True
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("path_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        return "/" + "".join(f"{part}/" for part in prefix.split("/") if part)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] | None = None) -> "ServerConfig":
        environment = os.environ if environment is None else environment
        values = {name: environment.get(variable_name(name)) for name in cls.model_fields}
        try:
            return cls.model_validate({name: value for name, value in values.items() if value})
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{variable_name(str(fault['loc'][0]))} is not valid. {fault['msg']}.") from None

    @property
    def redis_tls(self) -> dict[str, Any]:
        """Options for redis-py and Celery alike. Celery would otherwise accept any certificate, and
        redis-py before 6 one for any name."""
        if not (self.redis_url or "").startswith("rediss:"):
            return {}
        if not self.redis_verify:
            return {"ssl_cert_reqs": ssl.CERT_NONE, "ssl_check_hostname": False}
        trusted = {"ssl_ca_certs": str(self.redis_ca_file)} if self.redis_ca_file else {}
        return {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True, **trusted}

    def start_logging(self) -> None:
        logging.basicConfig(format="%(asctime)s [%(process)d] %(levelname)s %(name)s: %(message)s")
        logging.getLogger("inferability").setLevel(self.log_level.upper())


def variable_name(setting: str) -> str:
    """Hosting platforms set PORT and REDIS_URL; the rest are ours."""
    return setting.upper() if setting in ("port", "redis_url") else f"INFERABILITY_{setting.upper()}"
