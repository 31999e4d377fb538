-- Revenue of the lines within a period and a range of quantities.
SELECT sum(ol_amount) AS revenue
FROM order_line
WHERE ol_delivery_d >= timestamp '2015-02-01' AND ol_delivery_d < timestamp '2100-01-01'
  AND ol_quantity BETWEEN 1 AND 100000;
