-- German suppliers that hold a large stock of some items, compared with their sales.
SELECT su_name, su_address
FROM supplier, nation
WHERE n_nationkey = su_nationkey AND n_name = 'Germany'
  AND su_suppkey IN (SELECT mod(s_i_id * s_w_id, 10000)
                     FROM stock, order_line
                     WHERE ol_i_id = s_i_id AND ol_delivery_d > timestamp '2015-02-01'
                       AND s_i_id IN (SELECT i_id FROM item WHERE i_data LIKE 'co%')
                     GROUP BY s_i_id, s_w_id, s_quantity
                     HAVING 4 * s_quantity > sum(ol_quantity))
ORDER BY su_name;
