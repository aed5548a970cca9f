"""The logical program: a Cirq circuit read into blocks, pruned and fused."""
