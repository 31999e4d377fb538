"""A workload that suits neither a row store nor a column store, under both and under the advised layout."""

from tools.experiments.common import Options, Table
from tools.harness import chbench, pgbench
from tools.harness.servers import Firn

ROWS = 2_000_000
FIELDS = [f"f{number}" for number in range(16)]
# Many lookups that want most of a row, for each report that wants two other columns of all rows.
WORK = """
SELECT look_up(20000);
SELECT sum(amount) FROM event WHERE day > 300;
"""
LOOK_UP = f"""
CREATE FUNCTION look_up(lookups int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE total bigint := 0; part bigint; wanted int;
BEGIN
  FOR i IN 1..lookups LOOP
    wanted := 1 + floor(random() * {ROWS});
    SELECT {" + ".join(FIELDS)} INTO part FROM event WHERE id = wanted;
    total := total + part;
  END LOOP;
  RETURN total;
END $$
"""


def layouts(options: Options) -> Table:
    """Lookups of wide rows beside scans of narrow columns, on hot rows."""
    yield ["Layout", "Rounds a second"]
    with Firn([chbench.STAY_HOT, chbench.NO_REUSE]) as server:
        fields = ", ".join(f"(i % 1000 + {number})::int AS {name}" for number, name in enumerate(FIELDS))
        server.sql(
            f"CREATE TABLE event AS SELECT i AS id, i % 365 AS day, i % 97 AS amount, {fields}"
            f" FROM generate_series(1, {ROWS}) i"
        )
        server.sql(f"ALTER TABLE event ADD PRIMARY KEY (id); {LOOK_UP}")

        def measure() -> str:
            pgbench.run(server, "--protocol=prepared", "--time=1", script=WORK)
            rate = pgbench.run(server, "--protocol=prepared", f"--time={options.duration_s or 5}", script=WORK)
            return f"{rate:.1f}"

        yield ["column", measure()]
        advised = server.sql("SELECT advised_layout FROM firn_layout_advice WHERE name = 'event'")
        for name, layout in (("row", "row"), ("advised", advised)):
            server.sql(f"ALTER TABLE event SET (layout = '{layout}')")
            yield [name, measure()]
