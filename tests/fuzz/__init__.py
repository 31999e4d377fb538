"""Random queries whose answers are compared with PostgreSQL's. A seed replays a run."""
