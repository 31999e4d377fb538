-- For some items, the European suppliers whose stock is lowest.
SELECT su_suppkey, su_name, n_name, i_id, i_name, su_address, su_phone, su_comment
FROM item, stock, supplier, nation, region,
     (SELECT s_i_id AS low_i_id, min(s_quantity) AS low_quantity
      FROM stock, supplier, nation, region
      WHERE su_suppkey = mod(s_w_id * s_i_id, 10000) AND n_nationkey = su_nationkey AND r_regionkey = n_regionkey
        AND r_name LIKE 'Europ%'
      GROUP BY s_i_id) AS lowest
WHERE s_i_id = i_id AND su_suppkey = mod(s_w_id * s_i_id, 10000)
  AND n_nationkey = su_nationkey AND r_regionkey = n_regionkey
  AND low_i_id = i_id AND low_quantity = s_quantity
  AND i_data LIKE '%b' AND r_name LIKE 'Europ%'
ORDER BY n_name, su_name, i_id;
