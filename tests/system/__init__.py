"""Tests of the whole server under the CH-benCHmark. FIRN names the binary; firn-chbench lies beside it."""

# Two warehouses, so that transactions cross partitions, each a tenth of its usual size.
SMALL_DATASET = ("--warehouses=2", "--shrink=10")
