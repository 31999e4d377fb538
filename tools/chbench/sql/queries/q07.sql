-- Yearly trade between two nations, in each direction.
SELECT su_nationkey AS supp_nation, substr(c_state, 1, 1) AS cust_nation, extract(year FROM o_entry_d) AS l_year,
       sum(ol_amount) AS revenue
FROM supplier, stock, order_line, orders, customer, nation AS seller, nation AS buyer
WHERE su_suppkey = mod(s_w_id * s_i_id, 10000)
  AND s_w_id = ol_supply_w_id AND s_i_id = ol_i_id
  AND ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
  AND o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
  AND seller.n_nationkey = su_nationkey AND buyer.n_nationkey = ascii(substr(c_state, 1, 1))
  AND ((seller.n_name = 'Germany' AND buyer.n_name = 'Austria')
       OR (seller.n_name = 'Austria' AND buyer.n_name = 'Germany'))
  AND ol_delivery_d BETWEEN timestamp '2015-02-01' AND timestamp '2100-01-01'
GROUP BY su_nationkey, substr(c_state, 1, 1), extract(year FROM o_entry_d)
ORDER BY supp_nation, cust_nation, l_year;
