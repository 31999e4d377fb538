"""Measures firn, PostgreSQL and DuckDB on the CH-benCHmark. tools/compare is the way in."""
