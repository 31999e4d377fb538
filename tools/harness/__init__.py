"""Starts throw-away servers and drives firn-chbench, for tools/compare and the system tests."""
