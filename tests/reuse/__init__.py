"""The property test of reuse: whatever has happened before, a query has the same answer with and without it."""
