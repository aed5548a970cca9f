"""Which basis states a circuit can be in, whatever its angles."""

from transpile.program.blocks import Block

_MAX_LISTED_STATES = 2048


class Support:
    """A superset of the basis states reachable from |0…0⟩.

    It is an exact list while that is short. Beside it each bit is kept as an XOR of unknowns
    (a bit mask whose lowest bit is the constant 1), which scales to any size.
    """

    def __init__(self, qubits: int) -> None:
        self._states: set[int] | None = {0}
        self._forms = [0] * qubits
        self._unknown = 1

    def known_bit(self, qubit: int) -> int | None:
        return self._forms[qubit] if self._forms[qubit] < 2 else None

    def known_parity(self, a: int, b: int) -> int | None:
        parity = self._forms[a] ^ self._forms[b]
        return parity if parity < 2 else None

    def allows(self, qubits: tuple[int, ...], bits: tuple[int, ...]) -> bool:
        """Whether the qubits might hold these bits."""
        if self._states is not None:
            mask, pattern = _mask_and_pattern(qubits, bits)
            return any(state & mask == pattern for state in self._states)
        # The equations are inconsistent exactly when some of them add up to 0 = 1.
        sums = [0]
        for qubit, bit in zip(qubits, bits, strict=True):
            sums += [known ^ self._forms[qubit] ^ bit for known in sums]
        return 1 not in sums

    def excite(self, qubits: tuple[int, ...], source: tuple[int, ...]) -> None:
        """A rotation between the bits `source` and their complement."""
        if self._states is not None:
            mask, pattern = _mask_and_pattern(qubits, source)
            turned = (pattern, pattern ^ mask)
            self._states |= {state ^ mask for state in self._states if state & mask in turned}
        self._maybe_flip(qubits)

    def apply_gates(self, block: Block) -> None:
        if block.is_flip:
            self._forms[block.qubits[0]] ^= 1
            if self._states is not None:
                self._states = {state ^ 1 << block.qubits[0] for state in self._states}
        elif not block.is_diagonal:
            for qubit in block.qubits:
                if self._states is not None:
                    self._states |= {state ^ 1 << qubit for state in self._states}
                self._maybe_flip((qubit,))

    def _maybe_flip(self, qubits: tuple[int, ...]) -> None:
        self._unknown <<= 1
        for qubit in qubits:
            self._forms[qubit] ^= self._unknown
        if self._states is not None and len(self._states) > _MAX_LISTED_STATES:
            self._states = None


def _mask_and_pattern(qubits: tuple[int, ...], bits: tuple[int, ...]) -> tuple[int, int]:
    return sum(1 << q for q in qubits), sum(b << q for q, b in zip(qubits, bits, strict=True))
