"""Tables as the docs show them."""


def table(header: list[str], rows: list[list[str]]) -> str:
    """The first column names the rows, and the others hold figures."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
