"""Google, which takes Cirq's circuits."""

from transpile.registry import BitOrder, Vendor

VENDOR = Vendor(
    "google",
    machines=("sycamore", "rainbow", "weber", "willow_pink"),
    bit_orders={"cirq": BitOrder(first=True)},
    alternating_moments=True,
)
