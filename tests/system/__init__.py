"""Tests of the whole server under the CH-benCHmark. FIRN names the binary; firn-chbench lies beside it."""

# Two warehouses, so that transactions cross partitions, each a tenth of its usual size.
SMALL_DATASET = ("--warehouses=2", "--shrink=10")
# With this, that little data still fills many chunks, so that blocks freeze and scans have many morsels.
SMALL_CHUNKS = "firn.chunk_rows=2048"
