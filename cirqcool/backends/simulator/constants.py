"""The simulators' tuned numbers. They decide time and memory, and no outcome's probability."""

# --- Memory ---

#: The most vectors that a walk on qsim holds at once, qsim's own copies included.
WALK_VECTORS = 6
#: States are stacked into matrices of this many bytes, enough for a product to run at full speed.
CHUNK_BYTES = 2**26
#: The same for states that wait for a backward walk, which is made again for each such matrix.
WAITING_BYTES = 2**28
#: Walks that several families share are kept up to this many bytes.
CACHE_BYTES = 2**29
#: One walk of the sector method may fill this part of that, which leaves room for its partner.
CACHE_SHARE_OF_A_WALK = 0.5
#: The aligned walk keeps a few vectors for each time, and may fill this part of the memory.
ALIGNED_MEMORY_SHARE = 0.25
#: What a worker process may take for each amplitude of a trajectory.
WORKER_BYTES_PER_AMPLITUDE = 128

# --- qsim ---

#: The most qubits that qsim allows in one gate.
LARGEST_GATE = 6
#: On fewer qubits than this, threads or a GPU cost more than they save.
PARALLEL_FROM_QUBITS = 18
#: From this many qubits on, a state outgrows the cache, and it pays to fuse gates further.
WIDE_FUSION_FROM_QUBITS = 14
#: The qubits of a fused gate on such states. With AVX-512, 2 and 4 are a little slower.
WIDE_FUSION_QUBITS = 3
#: Repeats go to qsim in circuits of up to this many gates, which hides the cost of a call.
LONGEST_CIRCUIT = 2_000
#: A program becomes a whole matrix on at most this many qubits, where that takes 32 MB.
LARGEST_TABLE_QUBITS = 11
#: A matrix product with this many more columns costs as much as one more gate.
COLUMNS_PER_GATE = 16
#: A table is made only for this many vectors per column, as each column costs one run.
USES_PER_COLUMN = 4
#: Small states are stacked up to this many qubits in all, where the cost of a call fades.
STACK_QUBITS = 15
#: A sum of at most this many squares keeps, in single precision, the digits that a norm needs.
LONGEST_SUM = 2**16
#: From this many qubits on, a density matrix goes to qsim packed into half the length.
PACK_FROM_QUBITS = 8
#: That pays if at most one channel in this many acts on the last qubit.
PACKED_GATES = 4

# --- Reading outcomes ---

#: Above this many unread states per outcome, the amplitudes are first cut to a square matrix.
WIDE_READING = 64
#: Basis states that pass verification less often are left out. Single precision errs by more.
LEAST_PASS_CHANCE = 1e-8
#: With fewer distinct depths than this, walking on from each is as quick as the aligned walk.
ALIGNED_FROM_DEPTHS = 4
#: Two walks count as one if they differ by at most this many times the rounding expected of them.
ALIGNMENT_SLACK = 8.0

# --- Trajectories ---

#: The independent batches of counts, whose scatter gives error bars good to about an eighth.
BATCHES = 32
#: The values of the first index at which one trajectory branches, if there is a second index.
BRANCHES_PER_TRAJECTORY = 3
#: Up to this many qubits, NumPy moves many trajectories at once faster than qsim moves them singly.
ENSEMBLE_UP_TO_QUBITS = 8
#: The amplitudes of the trajectories that move at once, which then stay in the cache.
ENSEMBLE_AMPLITUDES = 2**16
#: A tail's register shrinks by this many qubits between calls to qsim, each of which copies it.
QUBITS_PER_STAGE = 3
#: It shrinks no further than this, where a call costs more than the gates that it saves.
SHRINK_TO_QUBITS = 14
#: Below this many amplitude updates, starting worker processes takes longer than they save.
WORKERS_FROM_UPDATES = 2**32
#: A Kraus operator whose singular values agree to this part is a multiple of a unitary.
UNITARY_TOLERANCE = 1e-7

# --- The sector method ---

#: A smaller amplitude or matrix element is what rounding left of a cancellation.
NEGLIGIBLE = 1e-12
#: Probabilities are rounded to this many decimals, so that the same seed draws the same counts
#: whichever way a cache led to them.
SECTOR_DECIMALS = 10
#: One factor on one state of a sector takes as long as one gate on this many amplitudes in qsim.
SECTOR_SLOWNESS = 12
#: qsim makes this many amplitude updates in the 10 ms that setting up a small sector takes.
SECTOR_FROM_UPDATES = 2**25
#: The memory for one state of a sector: its key and vectors, and its part of each factor's matrix.
BYTES_PER_STATE = 400
BYTES_PER_STATE_AND_FACTOR = 30
#: A piece that runs once may pass through this many times the states that a step may reach.
PASSING_ALLOWANCE = 8
#: A sector that may be too large is explored this far, in about a second, before it is refused.
TRIAL_STATES = 2**17
#: The time of a sparse product, in units of one of its entries: for each row, and for the call.
ROW_COST = 0.7
CALL_COST = 3_000
#: The same for an entry of a dense matrix times a vector, and for one term of a matrix product.
DENSE_ENTRY_COST = 0.5
DENSE_PRODUCT_COST = 0.1
#: A step becomes a dense matrix on at most this many states, where that takes 64 MB.
LARGEST_DENSE_STATES = 2_000
