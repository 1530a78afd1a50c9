// The even sum of all bit strings on 4 qubits.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[4];
h q;
