"""Run studies from Python, in this process or on a server."""

from gridfront.client.client import Client, Progress
from gridfront.client.comparison import Comparison, compare
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.export import export_network
from gridfront.client.folder import load_result, save_result
from gridfront.client.plugins import PluginInfo, PluginList
from gridfront.client.result import Evaluation, Result
from gridfront.client.study import Study, load_study
from gridfront.sdk import GridfrontError, InputError
from gridfront.wire.errors import ServiceError

__all__ = [
    "Client",
    "Comparison",
    "Evaluation",
    "GridfrontError",
    "InfeasibleError",
    "InputError",
    "PluginInfo",
    "PluginList",
    "Progress",
    "Result",
    "RunError",
    "ServiceError",
    "Study",
    "compare",
    "export_network",
    "load_result",
    "load_study",
    "save_result",
]  # fmt: skip
