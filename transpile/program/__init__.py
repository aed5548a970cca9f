"""The logical program: a Cirq circuit read into blocks, pruned and fused."""

__all__: list[str] = []
