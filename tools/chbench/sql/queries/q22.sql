-- Customers with a high balance and no recent order, by country.
SELECT substr(c_state, 1, 1) AS country, count(*) AS numcust, sum(c_balance) AS totacctbal
FROM customer
WHERE substr(c_phone, 1, 1) IN ('1', '2', '3', '4', '5', '6', '7')
  AND c_balance > (SELECT avg(c_balance) FROM customer
                   WHERE c_balance > 0.00 AND substr(c_phone, 1, 1) IN ('1', '2', '3', '4', '5', '6', '7'))
  AND NOT EXISTS (SELECT * FROM orders
                  WHERE o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id AND o_entry_d >= timestamp '2017-01-01')
GROUP BY substr(c_state, 1, 1)
ORDER BY country;
