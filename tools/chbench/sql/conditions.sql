-- 1: a warehouse's sales are the sum of its districts'
SELECT count(*)
FROM warehouse LEFT JOIN (SELECT d_w_id, sum(d_ytd) AS total FROM district GROUP BY d_w_id) AS d ON d_w_id = w_id
WHERE w_ytd <> coalesce(total, 0);

-- 2: a district's counter follows its last order and its last open order
SELECT count(*)
FROM district
LEFT JOIN (SELECT o_w_id, o_d_id, max(o_id) AS last_order, count(*) AS order_count
           FROM orders GROUP BY o_w_id, o_d_id) AS o ON o_w_id = d_w_id AND o_d_id = d_id
LEFT JOIN (SELECT no_w_id, no_d_id, max(no_o_id) AS last_open
           FROM new_order GROUP BY no_w_id, no_d_id) AS n ON no_w_id = d_w_id AND no_d_id = d_id
WHERE d_next_o_id - 1 <> coalesce(last_order, 0) OR d_next_o_id - 1 <> order_count OR d_next_o_id - 1 <> last_open;

-- 3: a district's open orders have consecutive numbers
SELECT count(*)
FROM (SELECT no_w_id FROM new_order GROUP BY no_w_id, no_d_id HAVING max(no_o_id) - min(no_o_id) + 1 <> count(*)) AS n;

-- 4: a district has as many lines as its orders state
SELECT count(*)
FROM (SELECT o_w_id, o_d_id, sum(o_ol_cnt) AS stated FROM orders GROUP BY o_w_id, o_d_id) AS o
LEFT JOIN (SELECT ol_w_id, ol_d_id, count(*) AS present FROM order_line GROUP BY ol_w_id, ol_d_id) AS l
  ON ol_w_id = o_w_id AND ol_d_id = o_d_id
WHERE stated <> coalesce(present, 0);

-- 5: an order is open exactly when it has no carrier
SELECT count(*)
FROM orders LEFT JOIN new_order ON no_w_id = o_w_id AND no_d_id = o_d_id AND no_o_id = o_id
WHERE (o_carrier_id IS NULL) <> (no_o_id IS NOT NULL);

-- 6: an order has as many lines as it states
SELECT count(*)
FROM orders
LEFT JOIN (SELECT ol_w_id, ol_d_id, ol_o_id, count(*) AS present
           FROM order_line GROUP BY ol_w_id, ol_d_id, ol_o_id) AS l
  ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
WHERE o_ol_cnt <> coalesce(present, 0);

-- 7: a line is delivered exactly when its order has a carrier
SELECT count(*)
FROM order_line JOIN orders ON o_w_id = ol_w_id AND o_d_id = ol_d_id AND o_id = ol_o_id
WHERE (ol_delivery_d IS NULL) <> (o_carrier_id IS NULL);

-- 8: a warehouse's sales are the sum of its payments
SELECT count(*)
FROM warehouse LEFT JOIN (SELECT h_w_id, sum(h_amount) AS paid FROM history GROUP BY h_w_id) AS h ON h_w_id = w_id
WHERE w_ytd <> coalesce(paid, 0);

-- 9: a district's sales are the sum of its payments
SELECT count(*)
FROM district
LEFT JOIN (SELECT h_w_id, h_d_id, sum(h_amount) AS paid FROM history GROUP BY h_w_id, h_d_id) AS h
  ON h_w_id = d_w_id AND h_d_id = d_id
WHERE d_ytd <> coalesce(paid, 0);

-- 10 and 12: a customer's balance is what was delivered less what was paid
SELECT count(*)
FROM customer
LEFT JOIN (SELECT o_w_id, o_d_id, o_c_id, sum(ol_amount) AS delivered
           FROM orders JOIN order_line ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
           WHERE ol_delivery_d IS NOT NULL
           GROUP BY o_w_id, o_d_id, o_c_id) AS o ON o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
LEFT JOIN (SELECT h_c_w_id, h_c_d_id, h_c_id, sum(h_amount) AS paid
           FROM history GROUP BY h_c_w_id, h_c_d_id, h_c_id) AS h
  ON h_c_w_id = c_w_id AND h_c_d_id = c_d_id AND h_c_id = c_id
WHERE c_balance <> coalesce(delivered, 0) - coalesce(paid, 0) OR c_ytd_payment <> coalesce(paid, 0);

-- stock: a warehouse has given out what was ordered from it since the load
SELECT count(*)
FROM (SELECT s_w_id, sum(s_ytd) AS given FROM stock GROUP BY s_w_id) AS s
LEFT JOIN (SELECT ol_supply_w_id, sum(ol_quantity) AS ordered FROM order_line
           WHERE ol_o_id > (SELECT max(c_id) FROM customer)
           GROUP BY ol_supply_w_id) AS l ON ol_supply_w_id = s_w_id
WHERE given <> coalesce(ordered, 0);
