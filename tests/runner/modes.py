"""The configurations in which every file has to give the same answers."""

MODES: dict[str, list[str]] = {
    "default": ["firn.partitions=3"],
    "vm": ["firn.partitions=1", "firn.execution=vm"],
    "baseline": ["firn.partitions=3", "firn.execution=baseline"],
    "llvm": ["firn.partitions=3", "firn.execution=llvm"],
    "frozen": ["firn.partitions=1", "firn.chunk_rows=64", "firn.freeze_on_commit=on"],
    "live": ["firn.partitions=3", "firn.chunk_rows=64", "firn.snapshot=live", "firn.analytic_cost=0"],
    "fork": ["firn.partitions=3", "firn.snapshot=fork", "firn.analytic_cost=0"],
    "reuse": ["firn.partitions=1", "firn.chunk_rows=64", "firn.analytic_cost=0", "firn.reuse_admission=keepall"],
    "unoptimized": ["firn.partitions=3", "firn.optimizer=off"],
}
