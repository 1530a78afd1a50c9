// A state of the five-qubit code, followed by a coherent error on two of its qubits.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[5];

// The logical qubit, and its encoding.
ry(pi/3) q[0];
cx q[0], q[1];
cx q[1], q[2];
cx q[2], q[3];
cx q[3], q[4];
h q;
cz q[0], q[1];
cz q[1], q[2];
cz q[2], q[3];
cz q[3], q[4];
cz q[4], q[0];

// The damage.
ry(0.9) q[0];
rx(0.7) q[3];
