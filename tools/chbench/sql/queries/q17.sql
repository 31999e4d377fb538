-- The revenue from lines that order less of some items than is usual.
SELECT sum(ol_amount) / 2.0 AS avg_yearly
FROM order_line,
     (SELECT i_id, avg(ol_quantity) AS usual_quantity
      FROM item, order_line
      WHERE ol_i_id = i_id AND i_data LIKE '%b'
      GROUP BY i_id) AS usual
WHERE ol_i_id = usual.i_id AND ol_quantity < usual.usual_quantity;
