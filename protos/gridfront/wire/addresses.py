"""HOST:PORT, as users write it."""

import ipaddress
import re
from dataclasses import dataclass

from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show

_FORM = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[A-Za-z0-9._-]+):([0-9]{1,5})")


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @classmethod
    def parse(cls, text: str, place: str) -> "Address":
        match = _FORM.fullmatch(text)
        if not match or int(match[2]) > 65535:
            expected = "expected HOST:PORT, such as 127.0.0.1:50051"
            raise InputError(Fault(place, f"is {show(text)}; {expected}"))
        return cls(match[1], int(match[2]))

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host.strip("[]")).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"
