"""Google, which takes Cirq's circuits."""

from transpile.registry import Vendor

VENDOR = Vendor(
    "google", machines=("sycamore", "rainbow", "weber", "willow_pink"), alternating_moments=True
)
