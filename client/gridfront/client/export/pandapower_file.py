"""pandapower's JSON. It is written directly, as pandapower cannot be installed beside pandas 3."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

# pandapower brings a file of an earlier format up to date as it reads it.
_FORMAT = "3.1.0"


def content(frames: Mapping[str, pd.DataFrame], **facts: Any) -> dict[str, Any]:
    """`frames` are pandapower's tables, with their indices. `facts` are such as `f_hz`."""
    net = {name: _frame(frame) for name, frame in frames.items() if len(frame)}
    usual = {"version": _FORMAT, "format_version": _FORMAT, "sn_mva": 1.0}
    return {
        "_module": "pandapower.auxiliary",
        "_class": "pandapowerNet",
        "_object": net | usual | facts,
    }


def _frame(frame: pd.DataFrame) -> dict[str, Any]:
    kinds = {"f": "float64", "i": "int64", "b": "bool"}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": frame.to_json(orient="split", double_precision=15),
        "orient": "split",
        "dtype": {name: kinds.get(dtype.kind, "object") for name, dtype in frame.dtypes.items()},
    }
