import pytest

from callbacks.cache.store import Store
from inferability.server.config import ServerConfig
from tests.callbacks.tasks.asking import Asker


@pytest.fixture
def ask(tmp_path):
    return Asker(Store(ServerConfig(cache_dir=tmp_path / "cache", warm=False)))
