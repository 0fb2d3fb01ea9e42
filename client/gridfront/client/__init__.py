"""Run studies from Python, in this process or on a server."""

from gridfront.client.client import Client, Progress
from gridfront.client.comparison import Comparison, compare
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.export import export_network
from gridfront.client.folder import load_result, save_result
from gridfront.client.optimizing import function_study, optimize
from gridfront.client.plugins import PluginInfo, PluginList
from gridfront.client.result import Evaluation, Result
from gridfront.client.runs import RunStatus
from gridfront.client.sensitivity import Sweep, sweep
from gridfront.client.study import Study, load_study
from gridfront.sdk import GridfrontError, InputError
from gridfront.wire.errors import ServiceError
from gridfront.wire.sockets.security import Credentials

__all__ = [
    "Client",
    "Comparison",
    "Credentials",
    "Evaluation",
    "GridfrontError",
    "InfeasibleError",
    "InputError",
    "PluginInfo",
    "PluginList",
    "Progress",
    "Result",
    "RunError",
    "RunStatus",
    "ServiceError",
    "Study",
    "Sweep",
    "compare",
    "export_network",
    "function_study",
    "load_result",
    "load_study",
    "optimize",
    "save_result",
    "sweep",
]  # fmt: skip
