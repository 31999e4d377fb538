"""Batches of TPC-H-shaped queries over the CH-benCHmark's tables, with parameters drawn anew for each instance."""

from collections.abc import Iterator
from random import Random

INSTANCES = 20

LINES_OF_ORDERS = "ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id"
ORDERS_OF_CUSTOMERS = "o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id"
SUPPLIERS_OF_STOCK = "su_suppkey = mod(s_w_id * s_i_id, 10000) AND n_nationkey = su_nationkey"

# After TPC-H's queries 1, 4, 5, 6, 10, 11, 12, 14, 18 and 19.
TEMPLATES = [
    """SELECT ol_number, sum(ol_quantity), sum(ol_amount), avg(ol_amount), count(*) FROM order_line
       WHERE ol_quantity <= {digit} GROUP BY 1 ORDER BY 1""",
    f"""SELECT o_ol_cnt, count(*) FROM orders WHERE o_carrier_id = {{digit}}
        AND EXISTS (SELECT FROM order_line WHERE {LINES_OF_ORDERS} AND ol_delivery_d >= o_entry_d) GROUP BY 1""",
    f"""SELECT n_name, sum(ol_amount) FROM customer, orders, order_line, stock, supplier, nation, region
        WHERE {ORDERS_OF_CUSTOMERS} AND {LINES_OF_ORDERS} AND s_w_id = ol_w_id AND s_i_id = ol_i_id
        AND {SUPPLIERS_OF_STOCK} AND su_nationkey = ascii(substr(c_state, 1, 1)) AND r_regionkey = n_regionkey
        AND r_name = '{{region}}' AND o_ol_cnt > {{digit}} GROUP BY 1 ORDER BY 2 DESC""",
    "SELECT sum(ol_amount) FROM order_line WHERE ol_number BETWEEN {digit} AND {digit} + 2 AND ol_o_id < {thousands}",
    f"""SELECT c_id, c_last, sum(ol_amount), c_phone FROM customer, orders, order_line
        WHERE {ORDERS_OF_CUSTOMERS} AND {LINES_OF_ORDERS} AND o_id BETWEEN {{thousands}} AND {{thousands}} + 300
        GROUP BY c_id, c_last, c_phone ORDER BY 3 DESC, 1, 4 LIMIT 20""",
    f"""SELECT s_i_id, sum(s_quantity) FROM stock, supplier, nation WHERE {SUPPLIERS_OF_STOCK}
        AND n_regionkey = {{digit}} % 5 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 100""",
    f"""SELECT o_ol_cnt, count(*) FILTER (WHERE o_carrier_id < 3), count(*) FROM orders, order_line
        WHERE {LINES_OF_ORDERS} AND o_entry_d <= ol_delivery_d AND ol_number IN ({{digit}}, 11)
        AND o_d_id >= {{other_digit}} GROUP BY 1""",
    """SELECT sum(CASE WHEN i_data LIKE 'pr%' THEN ol_amount ELSE 0 END) / (1 + sum(ol_amount)) FROM order_line, item
       WHERE i_id = ol_i_id AND ol_o_id >= {thousands} AND ol_o_id < {thousands} + 1000""",
    f"""SELECT c_last, o_w_id, o_d_id, o_id, total FROM customer, orders,
        (SELECT ol_w_id, ol_d_id, ol_o_id, sum(ol_amount) AS total FROM order_line GROUP BY 1, 2, 3) large
        WHERE {ORDERS_OF_CUSTOMERS} AND {LINES_OF_ORDERS} AND total > 90000 + {{thousands}}
        ORDER BY 5 DESC, 2, 3, 4 LIMIT 100""",
    """SELECT sum(ol_amount) FROM order_line, item WHERE ol_i_id = i_id AND i_data LIKE '%a'
       AND ol_number <= {digit} AND ol_d_id IN ({other_digit}, 10)""",
]


def _instance(random: Random, template: str) -> str:
    return template.format(
        digit=random.randint(1, 9),
        other_digit=random.randint(1, 9),
        thousands=random.randrange(100, 2500),
        region=random.choice(["Africa", "America", "Asia", "Europe", "Oceania"]),
    )


def varying(random: Random) -> Iterator[str]:
    for template in random.sample(TEMPLATES * INSTANCES, len(TEMPLATES) * INSTANCES):
        yield _instance(random, template)


def unique(random: Random) -> Iterator[str]:
    """The same, but for a constant that leaves no aggregate like any other."""
    for number, sql in enumerate(varying(random)):
        yield sql.replace("sum(", f"sum({number + 2} * ").replace("count(*)", f"sum({number + 2})")
