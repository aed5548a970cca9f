"""The experiments of Yuan et al. as resumable sets of tasks. `dgmvp study` runs them."""

__all__: list[str] = []
