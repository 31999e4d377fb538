-- The customers with the most revenue in lines that were delivered after the order was entered.
SELECT c_id, c_last, sum(ol_amount) AS revenue, c_city, c_phone, n_name
FROM customer, orders, order_line, nation
WHERE o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
  AND ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
  AND n_nationkey = ascii(substr(c_state, 1, 1))
  AND o_entry_d >= timestamp '2015-02-01' AND o_entry_d <= ol_delivery_d
GROUP BY c_id, c_last, c_city, c_phone, n_name
ORDER BY revenue DESC, c_id, c_phone
LIMIT 20;
