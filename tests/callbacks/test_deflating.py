import gzip
import runpy
import zlib

import pytest

from callbacks import deflating


@pytest.mark.parametrize("has_isal", [True, False])
def test_what_is_compressed_comes_back_with_or_without_isal(has_isal, monkeypatch):
    if not has_isal:
        monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    module, content = runpy.run_path(deflating.__file__), b"a chain " * 500
    assert (module["_deflate"] is zlib) != has_isal
    assert zlib.decompress(module["as_zlib"](content)) == content
    assert gzip.decompress(module["as_gzip"](content)) == content
