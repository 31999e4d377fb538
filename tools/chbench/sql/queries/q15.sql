-- The supplier with the highest revenue.
WITH revenue AS (
  SELECT mod(s_w_id * s_i_id, 10000) AS supplier_no, sum(ol_amount) AS total_revenue
  FROM order_line, stock
  WHERE s_w_id = ol_supply_w_id AND s_i_id = ol_i_id AND ol_delivery_d >= timestamp '2015-02-01'
  GROUP BY mod(s_w_id * s_i_id, 10000))
SELECT su_suppkey, su_name, su_address, su_phone, total_revenue
FROM supplier, revenue
WHERE su_suppkey = supplier_no AND total_revenue = (SELECT max(total_revenue) FROM revenue)
ORDER BY su_suppkey;
