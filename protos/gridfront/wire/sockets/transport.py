"""The gRPC options of channels and servers, in one place so that both ends agree."""

from typing import Any

from gridfront.wire.limits import MAX_MESSAGE_MIB

Options = list[tuple[str, Any]]


def _both_ends(message_mib: int) -> Options:
    return [
        ("grpc.max_send_message_length", MAX_MESSAGE_MIB * 2**20),
        ("grpc.max_receive_message_length", message_mib * 2**20),
        # So a peer that vanishes without closing its socket is noticed within 20 s.
        ("grpc.keepalive_time_ms", 10_000),
        ("grpc.keepalive_timeout_ms", 10_000),
        ("grpc.http2.ping_timeout_ms", 10_000),
        ("grpc.http2.max_pings_without_data", 0),
    ]


def channel_options() -> Options:
    return [
        *_both_ends(MAX_MESSAGE_MIB),
        ("grpc.enable_http_proxy", 0),  # else http_proxy captures even local channels
        ("grpc.initial_reconnect_backoff_ms", 200),
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.use_local_subchannel_pool", 1),  # else a new channel inherits an old one's backoff
    ]


def server_options(message_mib: int) -> Options:
    return [
        *_both_ends(message_mib),
        ("grpc.so_reuseport", 0),  # else a second server silently shares the port
        ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ]
