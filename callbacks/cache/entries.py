"""What the back ends share: entries are plain bytes, never unpickled, and none is kept for good."""

import zlib
from typing import IO, Any

from cachelib.serializers import BaseSerializer

LONGEST_SECONDS = 7 * 24 * 3600


class CheckedBytes(BaseSerializer):
    """Bytes behind a checksum. A damaged entry reads as missing."""

    def dumps(self, value: Any, protocol: int = 0) -> bytes:
        return zlib.crc32(value).to_bytes(4) + value

    def loads(self, bvalue: bytes | None) -> bytes | None:
        if not bvalue or len(bvalue) <= 4:
            return None
        value = bvalue[4:]
        return value if zlib.crc32(value).to_bytes(4) == bvalue[:4] else None

    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.write(self.dumps(value))

    def load(self, f: IO[bytes]) -> bytes | None:
        return self.loads(f.read())
