-- The percentage of revenue that comes from promoted items.
SELECT 100.00 * sum(CASE WHEN i_data LIKE 'pr%' THEN ol_amount ELSE 0 END) / (1 + sum(ol_amount)) AS promo_revenue
FROM order_line, item
WHERE i_id = ol_i_id AND ol_delivery_d >= timestamp '2015-02-01' AND ol_delivery_d < timestamp '2100-01-01';
