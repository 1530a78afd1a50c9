"""What a call of a gate does: a standard gate or one that the file defines, with its modifiers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import cirq
from openqasm3 import ast

from cirqcool.errors import suggestion
from cirqcool.problems.readers.gate_lists import MAX_GATES, require_gate_count
from cirqcool.problems.readers.qasm import gates
from cirqcool.problems.readers.qasm.expressions import QasmError, Variables, evaluate, whole_number
from cirqcool.problems.readers.qasm.registers import Operand, broadcast, operand
from cirqcool.problems.readers.qasm.syntax import RESET

#: Statements that may be carried out for each gate allowed: calls that nest, and loops, add some.
_STEPS_PER_GATE = 3

_PHASE_NOTE = (
    "A modifier shows the phase of U, u2 or u3, which is that of the OpenQASM 3 specification. "
    "Qiskit's importer gives them another."
)


@dataclass
class Calls:
    """The file's own gates, which take precedence over the standard ones, and notes on them."""

    definitions: dict[str, ast.QuantumGateDefinition] = field(default_factory=dict)
    constants: dict[str, float | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _steps: int = 0
    _open_modifiers: int = 0

    def count_step(self) -> None:
        """Loops and nested gates that do nothing must end too."""
        self._steps += 1
        if self._steps > _STEPS_PER_GATE * MAX_GATES:
            require_gate_count(self._steps)

    def expand(
        self, call: Any, registers: Mapping[str, Operand], variables: Variables
    ) -> gates.Operations:
        """The operations of a gate's or a gphase's statement, over all its registers."""
        operands = [operand(node, registers, variables) for node in call.qubits]
        return [
            operation
            for qubits in broadcast(operands)
            for operation in self._modified(call, call.modifiers, qubits, variables)
        ]

    def _modified(
        self, call: Any, modifiers: Sequence[Any], qubits: Sequence[cirq.Qid], variables: Variables
    ) -> gates.Operations:
        """The first modifier is the outermost, and its controls are the first qubits."""
        if not modifiers:
            return self._plain(call, qubits, variables)
        kind, argument = modifiers[0].modifier.name, modifiers[0].argument
        n_controls = 0
        if kind in ("ctrl", "negctrl"):
            n_controls = 1 if argument is None else whole_number(argument, variables)
            if not 1 <= n_controls <= len(qubits):
                raise QasmError(f"{kind} asks for {n_controls} controls, of {len(qubits)} qubits")
        self._open_modifiers += 1
        operations = self._modified(call, modifiers[1:], qubits[n_controls:], variables)
        self._open_modifiers -= 1
        if any(operation.gate == cirq.ResetChannel() for operation in operations):
            raise QasmError("a reset takes no modifier")
        if kind == "inv":
            return gates.power(operations, -1.0)
        if kind == "pow":
            return gates.power(operations, evaluate(argument, variables))
        for control in reversed(qubits[:n_controls]):
            operations = gates.controlled(operations, control, 1 if kind == "ctrl" else 0)
        return operations

    def _plain(
        self, call: Any, qubits: Sequence[cirq.Qid], variables: Variables
    ) -> gates.Operations:
        self.count_step()
        if isinstance(call, ast.QuantumPhase):
            return gates.global_phase(evaluate(call.argument, variables))
        name = call.name.name
        angles = [evaluate(argument, variables) for argument in call.arguments]
        if name in self.definitions:
            return self._defined(self.definitions[name], angles, qubits)
        if name == RESET:
            return [cirq.reset(qubit) for qubit in qubits]
        if name not in gates.NAMES:
            raise QasmError(
                f"the gate {name} is not standard, and the file does not define it (included "
                f"files are not read). {suggestion(name, gates.NAMES).removesuffix('.')}"
            )
        if self._open_modifiers and name in gates.DISPUTED_PHASES:
            self.notes.append(_PHASE_NOTE)
        gate = gates.standard_gate(name, angles)
        gates.require_count(name, "qubits", gate.num_qubits(), len(qubits))
        return [gate.on(*qubits)]

    def _defined(
        self, gate: ast.QuantumGateDefinition, angles: Sequence[float], qubits: Sequence[cirq.Qid]
    ) -> gates.Operations:
        name = gate.name.name
        gates.require_count(name, "parameters", len(gate.arguments), len(angles))
        gates.require_count(name, "qubits", len(gate.qubits), len(qubits))
        registers = dict(zip((node.name for node in gate.qubits), qubits, strict=True))
        parameters = dict(zip((node.name for node in gate.arguments), angles, strict=True))
        variables = self.constants | parameters
        operations = []
        for statement in gate.body:
            if isinstance(statement, ast.QuantumGate | ast.QuantumPhase):
                operations += self.expand(statement, registers, variables)
                require_gate_count(len(operations))
            elif not isinstance(statement, ast.QuantumBarrier | ast.DelayInstruction):
                raise QasmError(f"the gate {name} may hold only calls of other gates")
        return operations
