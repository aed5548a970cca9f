"""`dgmvp inspect`: show how the data was read."""

from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.flag_groups import with_flag_groups
from dgmvp_cirq.cli.options import Json
from dgmvp_cirq.cli.output import print_json, show

FORMAT = 1


@with_flag_groups
def command(data: DataOptions, json: Json = False) -> None:
    """Show how the data was read, and its continuous long-only optimum."""
    market = data.load()

    from rich import box
    from rich.table import Column, Table

    from dgmvp_cirq.problem.continuous import minimum_variance_weights

    matrix = market.covariance.to_numpy()
    weights = minimum_variance_weights(matrix)
    variance = max(float(weights @ matrix @ weights), 0.0)
    if json:
        continuous = {"weights": weights.tolist(), "variance": variance}
        print_json({"format": FORMAT, **market.to_dict(), "continuous": continuous})
        return

    def volatility(variance: float) -> str:
        root = variance**0.5
        return {"fraction": f"{100 * root:.4g}%", "percent": f"{root:.4g}%"}.get(
            market.units or "", f"{root:.5g}"
        )

    headings = ("variance", "volatility", "weight")
    table = Table(
        Column("asset", overflow="fold"),
        *(Column(heading, justify="right") for heading in headings),
        box=box.SIMPLE_HEAD,
    )
    for asset, own, weight in zip(market.assets, matrix.diagonal(), weights, strict=True):
        table.add_row(asset, f"{own:.6e}", volatility(own), f"{weight:.4f}")
    show(
        market.summary(),
        *(f"  {decision}" for decision in market.decisions),
        table,
        f"The weights are the continuous long-only optimum: variance {variance:.7g}, "
        f"volatility {volatility(variance)}"
        + (" from one observation to the next." if market.covariance_of == "returns" else "."),
    )
