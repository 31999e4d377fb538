-- Revenue in Europe where customer and supplier share a nation.
SELECT n_name, sum(ol_amount) AS revenue
FROM customer, orders, order_line, stock, supplier, nation, region
WHERE o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
  AND ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
  AND s_w_id = ol_w_id AND s_i_id = ol_i_id
  AND su_suppkey = mod(s_w_id * s_i_id, 10000) AND su_nationkey = ascii(substr(c_state, 1, 1))
  AND n_nationkey = su_nationkey AND r_regionkey = n_regionkey
  AND r_name = 'Europe' AND o_entry_d >= timestamp '2015-02-01'
GROUP BY n_name
ORDER BY revenue DESC, n_name;
