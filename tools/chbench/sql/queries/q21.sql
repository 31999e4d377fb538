-- How often each German supplier's line was the last of its order to arrive.
SELECT su_name, count(*) AS numwait
FROM supplier, order_line AS late, orders, stock, nation
WHERE late.ol_w_id = o_w_id AND late.ol_d_id = o_d_id AND late.ol_o_id = o_id
  AND s_w_id = late.ol_w_id AND s_i_id = late.ol_i_id
  AND su_suppkey = mod(s_w_id * s_i_id, 10000) AND n_nationkey = su_nationkey
  AND n_name = 'Germany' AND late.ol_delivery_d > o_entry_d
  AND NOT EXISTS (SELECT * FROM order_line AS later
                  WHERE later.ol_w_id = late.ol_w_id AND later.ol_d_id = late.ol_d_id AND later.ol_o_id = late.ol_o_id
                    AND later.ol_delivery_d > late.ol_delivery_d)
GROUP BY su_name
ORDER BY numwait DESC, su_name;
