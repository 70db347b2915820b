import pytest

from app import create_app
from tests.servers import local_config


@pytest.fixture
def new_client(tmp_path):
    return lambda **settings: create_app(local_config(tmp_path, **settings)).server.test_client()


@pytest.fixture
def client(new_client):
    return new_client()
