-- Revenue from some items by the supplier's nation and year.
SELECT n_name, extract(year FROM o_entry_d) AS l_year, sum(ol_amount) AS sum_profit
FROM item, stock, supplier, order_line, orders, nation
WHERE s_w_id = ol_supply_w_id AND s_i_id = ol_i_id AND su_suppkey = mod(s_w_id * s_i_id, 10000)
  AND ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
  AND i_id = ol_i_id AND n_nationkey = su_nationkey
  AND i_data LIKE '%bb'
GROUP BY n_name, extract(year FROM o_entry_d)
ORDER BY n_name, l_year DESC;
