"""Runs the SQL test files of tests/sql; docs/testing.md describes their format."""
