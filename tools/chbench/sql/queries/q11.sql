-- The items that are ordered from German suppliers far more often than the average.
SELECT s_i_id, sum(s_order_cnt) AS ordercount
FROM stock, supplier, nation
WHERE su_suppkey = mod(s_w_id * s_i_id, 10000) AND n_nationkey = su_nationkey AND n_name = 'Germany'
GROUP BY s_i_id
HAVING sum(s_order_cnt) > (SELECT avg(s_order_cnt) * 1.9
                           FROM stock, supplier, nation
                           WHERE su_suppkey = mod(s_w_id * s_i_id, 10000) AND n_nationkey = su_nationkey
                             AND n_name = 'Germany')
ORDER BY ordercount DESC, s_i_id;
