// The even sum of all bit strings on 6 qubits.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[6];
h q;
