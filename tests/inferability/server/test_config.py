import re

import pytest

from callbacks import config as released
from inferability.server.config import ServerConfig, variable_name
from inference_core import InputError
from tests.servers import ROOT


def test_by_default_nothing_is_exposed_and_no_service_is_needed():
    config = ServerConfig.from_environment({"HOST": "0.0.0.0", "PORT": "", "REDIS_URL": ""})
    assert (config.host, config.port, config.redis_url, config.frame_ancestors) == (
        "127.0.0.1",
        8050,
        None,
        "",
    )


def test_settings_come_from_the_environment():
    given = {"PORT": "9000", "INFERABILITY_MAX_JOBS": "5", "INFERABILITY_WARM": "0"}
    config = ServerConfig.from_environment(given)
    assert (config.port, config.max_jobs, config.warm) == (9000, 5, False)


@pytest.mark.parametrize("prefix", ["a/b", "/a/b", "a/b/", "//a//b//"])
def test_a_prefix_may_be_written_with_or_without_slashes(prefix):
    assert ServerConfig(path_prefix=prefix).path_prefix == "/a/b/"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "eighty"),
        ("PORT", "70000"),
        ("REDIS_URL", "https://user:hunter2@cache.example"),
        ("INFERABILITY_PATH_PREFIX", '/a"b'),
        ("INFERABILITY_FRAME_ANCESTORS", "x; script-src *"),
        ("INFERABILITY_JOB_SECONDS", "nan"),
        ("INFERABILITY_JOB_MEMORY_MB", "100"),
        ("INFERABILITY_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_value_names_its_variable_and_is_not_repeated(name, value):
    with pytest.raises(InputError, match=f"^{name} is not valid") as caught:
        ServerConfig.from_environment({name: value})
    assert value not in str(caught.value)


def test_the_manual_lists_every_variable_with_its_default():
    rows = dict(
        re.findall(r"^\| `([A-Z_]+)` \| (.*?) \|", (ROOT / "docs/servers.md").read_text("utf-8"), re.M)
    )
    assert set(rows) == {"WEB_CONCURRENCY", *map(variable_name, ServerConfig.model_fields)}
    stated = {name: default.strip("`") for name, default in rows.items() if default.startswith("`")}
    assert ServerConfig.from_environment(stated) == ServerConfig()


def test_the_config_keeps_its_released_name():
    assert released.ServerConfig is ServerConfig
