"""A finished resource estimate, and its files."""

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from dgmvp_cirq.lazy import renderer

if TYPE_CHECKING:
    from transpile import Device

FORMAT = 1
SIZE_KEYS = ("n", "bits", "layers", "reach")
CASE_KEYS = (*SIZE_KEYS, "device", "gateset")

Row = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Estimate:
    """What `estimate` returns.

    Attributes:
        rows: One dict for each size, device and gate set; `fits` says whether it has figures.
        settings: The compile options and assumptions that all rows share.
        result: From a solved result: `assets`, `p_global_min`, `confidence` and `uniform_shots`.
        notes: What a reader should know about the devices and the result.
        versions: Of the packages that the figures depend on.
        command: The command line that made it, if one did.
        devices: The device of each row; None where the row does not fit.
    """

    rows: tuple[Row, ...]
    settings: dict[str, Any]
    result: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)
    command: str | None = None
    devices: "tuple[Device | None, ...]" = field(default=(), compare=False)

    @property
    def fitting(self) -> list[Row]:
        """The rows that have figures."""
        return [row for row in self.rows if row["fits"]]

    def to_dict(self) -> dict[str, Any]:
        """The estimate as plain JSON values.

        Returns:
            The content of estimate.json.
        """
        content = {name: value for name, value in vars(self).items() if name != "devices"}
        return json.loads(json.dumps({"format": FORMAT, **content}, allow_nan=False))

    def to_csv(self) -> str:
        """The estimate for a spreadsheet.

        Returns:
            One line for each row, with every figure.
        """
        return renderer("tables", "csv_text")([row | {"format": FORMAT} for row in self.rows])

    def to_markdown(self) -> str:
        """The estimate for a document.

        Returns:
            Its tables and notes.
        """
        return renderer("estimate_text", "markdown")(self)

    def to_html(self) -> str:
        """The estimate for a browser.

        Returns:
            One self-contained page.
        """
        return renderer("estimate_page", "estimate_page")(self)

    def __repr__(self) -> str:
        return f"<Estimate: {len(self.rows)} rows, {len(self.fitting)} of which fit>"

    def _repr_html_(self) -> str:
        return renderer("estimate_page", "estimate_html")(self)


def varying(rows: "list[Row] | tuple[Row, ...]") -> list[str]:
    """The keys of `CASE_KEYS` that tell these rows apart."""
    keys = [key for key in CASE_KEYS if len({row[key] for row in rows}) > 1]
    pairs = {(row["device"], row["gateset"]) for row in rows}
    if "gateset" in keys and len(pairs) == len({device for device, _ in pairs}):
        keys.remove("gateset")
    return keys


def case_label(row: Row, keys: "list[str] | tuple[str, ...]") -> str:
    """As in `n=4, l=3, grid`."""
    forms = {"n": "n={}", "bits": "l={}", "layers": "p={}", "reach": "L={}"}
    return ", ".join(forms.get(key, "{}").format(row[key]) for key in keys)
