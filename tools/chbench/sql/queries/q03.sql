-- The most valuable open orders of the customers in some states.
SELECT ol_o_id, ol_w_id, ol_d_id, sum(ol_amount) AS revenue, o_entry_d
FROM customer, orders, new_order, order_line
WHERE o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
  AND no_w_id = o_w_id AND no_d_id = o_d_id AND no_o_id = o_id
  AND ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
  AND c_state LIKE 'A%' AND o_entry_d > timestamp '2015-02-01'
GROUP BY ol_o_id, ol_w_id, ol_d_id, o_entry_d
ORDER BY revenue DESC, o_entry_d, ol_w_id, ol_d_id, ol_o_id
LIMIT 100;
