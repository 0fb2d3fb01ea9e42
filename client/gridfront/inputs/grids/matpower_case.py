"""A MATPOWER case file's matrices, as they stand after its last statement.

The file is a MATLAB program. The distribution cases end with statements that convert ohms and kW,
so those are followed, by rule. Nothing is run.
"""

import re
from dataclasses import dataclass

import numpy as np

from gridfront.inputs.cells.text import problem
from gridfront.inputs.grids import matlab_statements
from gridfront.inputs.grids.matlab_expressions import NAME, UnreadError, Workspace
from gridfront.inputs.grids.matlab_statements import Statement
from gridfront.sdk import Floats, InputError
from gridfront.sdk.errors import show

WAY = "load the case in MATPOWER, and write its plain numbers with savecase"


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# In the order in which MATPOWER's functions return them, which is not that of the columns.
COLUMNS = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN")
    | _numbered("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
}
_MATRICES = ("baseMVA", "bus", "gen", "branch", "dcline")
# Extensions of MATPOWER, MatACDC and PowerModels that change the flow. Other fields do not.
_UNMODELLED = re.compile(r"\w+3p|buslink|userfcn|(?:bus|conv|branch)dc|storage|switch")
_HEADER = re.compile(rf"function\s+(?:({NAME})|\[\s*({NAME})\s*\])\s*=\s*{NAME}\s*(?:\(\s*\))?")
_TARGET = re.compile(rf"({NAME})((?:\.{NAME})*)\s*([({{][^=]*)?=(?!=)\s*")
_OUTPUTS = re.compile(r"\[([\w\s,~]*)\]\s*=\s*(idx_\w+)(?:\(\s*\))?")
_PRINTS = re.compile(r"clc|(?:disp|fprintf)\s*\([^=]*\)|(?:disp|fprintf)\s*\('[^']*'\)")
_KEYWORDS = ("if", "elseif", "for", "parfor", "while", "switch")


@dataclass(frozen=True)
class Case:
    matrices: dict[str, Floats]
    bus_names: list[str] | None


def read(text: str) -> Case:
    reader = _Reader()
    for count, statement in enumerate(matlab_statements.statements(text)):
        if not count and statement.text.startswith("function"):
            reader.begin(statement)
        elif statement.text in ("return", "end", "endfunction"):
            break
        else:
            try:
                reader.follow(statement)
            except UnreadError as error:
                raise _refusal(statement, str(error)) from None
    return reader.case()


def _refusal(statement: Statement, reason: str) -> InputError:
    words = show(" ".join(statement.text[:200].split()))
    return problem(
        f"has a statement in line {statement.line:,} that may change the case and cannot be "
        f"followed, {words}: {reason}; {WAY}"
    )


class _Reader:
    def __init__(self) -> None:
        self._case, self._workspace = "mpc", Workspace()
        self._bus_names: list[str] | None = None

    def begin(self, statement: Statement) -> None:
        if header := _HEADER.fullmatch(statement.text):
            self._case = header[1] or header[2]
        elif re.match(r"function\s*\[\s*baseMVA\b", statement.text):
            raise problem(f"is a MATPOWER case of version 1; expected version 2, so {WAY}")
        else:
            raise _refusal(statement, "expected function mpc = name, with no arguments")

    def follow(self, statement: Statement) -> None:
        text = statement.text
        if text == "define_constants":
            for columns in COLUMNS.values():
                for name, column in columns.items():
                    self._set(name, np.array([[float(column)]]))
        elif (outputs := _OUTPUTS.fullmatch(text)) and outputs[2] in COLUMNS:
            names = outputs[1].replace(",", " ").split()
            for name, column in zip(names, COLUMNS[outputs[2]].values(), strict=False):
                self._set(name, np.array([[float(column)]]))
        elif (target := _TARGET.match(text)) and target[1] not in _KEYWORDS:
            self._assign(target, statement)
        elif not _PRINTS.fullmatch(text):
            raise UnreadError("only assignments are read")

    def case(self) -> Case:
        values = self._workspace.values
        found = {
            own: values[name] for own in _MATRICES if (name := f"{self._case}.{own}") in values
        }
        for field in ("bus", "gen", "branch", "baseMVA"):
            if field not in found:
                raise problem(f"does not set {self._case}.{field}; expected a MATPOWER case")
        return Case(found, self._bus_names)

    def _assign(self, target: re.Match[str], statement: Statement) -> None:
        name, indices, written = target[1] + target[2], target[3], statement.text[target.end() :]
        field = target[2][1:].partition(".")[0] if target[1] == self._case else None
        if field == "":
            if indices or not re.fullmatch(r"struct(?:\(\s*\))?", written):
                raise UnreadError("it sets the case as a whole")
            self._forget_fields(name)
        elif field == "version":
            if written.strip("'\"") not in ("1", "2"):
                raise problem(
                    f"has the version {written[:20]} in line {statement.line:,}; expected '2'"
                )
        elif field == "bus_name":
            self._bus_names = None if indices else matlab_statements.texts(written)
        elif field and _UNMODELLED.fullmatch(field):
            if not re.fullmatch(r"\[\s*\]", written):
                where = f"{name} in line {statement.line:,}"
                raise problem(f"sets {where}, which changes the flow and is not modelled")
        elif field in _MATRICES:
            if target[2] != f".{field}":
                raise UnreadError(f"{field} is a matrix")
            self._change(name, indices, written, statement)
        else:
            self._note(name, indices, written, statement, is_read=field is None)

    def _note(
        self, name: str, indices: str | None, written: str, statement: Statement, is_read: bool
    ) -> None:
        """What is not understood of another name matters only if the case comes to use it."""
        self._forget_fields(name)
        try:
            if not is_read and len(written) > 100:
                raise UnreadError
            self._change(name, indices, written, statement)
        except (UnreadError, InputError):
            self._workspace.unknown[name] = statement.line

    def _change(self, name: str, indices: str | None, written: str, statement: Statement) -> None:
        if written[:1] == "[" and written.find("]") == len(written) - 1:
            table = name.rpartition(".")[2]
            value = matlab_statements.matrix(table, written[1:-1], statement.line, self._workspace)
        else:
            value = self._workspace.value(written)
        if indices:
            self._workspace.assign(name, indices, value)
        else:
            self._set(name, value)

    def _forget_fields(self, name: str) -> None:
        for own in [own for own in self._workspace.values if own.startswith(f"{name}.")]:
            del self._workspace.values[own]

    def _set(self, name: str, value: Floats) -> None:
        workspace = self._workspace
        workspace.unknown.pop(name, None)
        workspace.values[name] = value
