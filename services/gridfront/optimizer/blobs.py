"""Messages as the store keeps them: with a checksum, since much damage would still parse."""

import zlib
from typing import TypeVar

from google.protobuf.message import DecodeError, Message

M = TypeVar("M", bound=Message)

# The tag of protobuf's last field number, as a fixed32. So a blob is still its message to any
# reader, and one from before there were checksums is told by its first bytes.
_TAG = b"\xfd\xff\xff\xff\x0f"
_HEAD = len(_TAG) + 4


def pack(message: Message) -> bytes:
    data = message.SerializeToString()
    return _head(data) + data


def unpack(kind: type[M], blob: object, needs_checksum: bool = False) -> M | None:
    """None if it is damaged or missing."""
    if not (blob and isinstance(blob, bytes)):
        return None
    data = blob[_HEAD:] if blob.startswith(_TAG) else blob
    if (needs_checksum or data is not blob) and not blob.startswith(_head(data)):
        return None
    try:
        return kind.FromString(data)
    except DecodeError:
        return None


def _head(data: bytes) -> bytes:
    return _TAG + zlib.crc32(data).to_bytes(4, "little")
