-- Germany's yearly share of what European customers pay for some items.
SELECT extract(year FROM o_entry_d) AS l_year,
       sum(CASE WHEN seller.n_name = 'Germany' THEN ol_amount ELSE 0 END) / sum(ol_amount) AS mkt_share
FROM item, supplier, stock, order_line, orders, customer, nation AS buyer, nation AS seller, region
WHERE i_id = s_i_id AND i_id = ol_i_id
  AND s_w_id = ol_supply_w_id AND s_i_id = ol_i_id AND su_suppkey = mod(s_w_id * s_i_id, 10000)
  AND ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
  AND o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
  AND buyer.n_nationkey = ascii(substr(c_state, 1, 1)) AND r_regionkey = buyer.n_regionkey
  AND seller.n_nationkey = su_nationkey
  AND r_name = 'Europe' AND ol_i_id < 1000 AND i_data LIKE '%b'
  AND o_entry_d BETWEEN timestamp '2015-02-01' AND timestamp '2100-01-01'
GROUP BY extract(year FROM o_entry_d)
ORDER BY l_year;
