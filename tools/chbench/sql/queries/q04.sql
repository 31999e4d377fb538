-- Orders with a line that was delivered after they were entered, by size.
SELECT o_ol_cnt, count(*) AS order_count
FROM orders
WHERE o_entry_d >= timestamp '2015-02-01' AND o_entry_d < timestamp '2100-01-01'
  AND EXISTS (SELECT * FROM order_line
              WHERE ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id AND ol_delivery_d >= o_entry_d)
GROUP BY o_ol_cnt
ORDER BY o_ol_cnt;
