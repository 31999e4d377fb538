-- TPC-C's five transactions. Each is one call, and correct at READ COMMITTED and above.

-- An unknown item raises no_data_found, which undoes the order. `brands` has a B or a G for each line.
CREATE OR REPLACE FUNCTION tpcc_new_order(
    p_w_id integer, p_d_id integer, p_c_id integer, p_now timestamp,
    p_items integer[], p_suppliers integer[], p_quantities integer[],
    OUT order_id integer, OUT total numeric, OUT last_name text, OUT credit text, OUT brands text)
LANGUAGE plpgsql AS $$
DECLARE
  v_lines     integer := array_length(p_items, 1);
  v_all_local integer := 1;
  v_w_tax     numeric(4, 4);
  v_d_tax     numeric(4, 4);
  v_discount  numeric(4, 4);
  v_item      integer;
  v_supplier  integer;
  v_quantity  integer;
  v_price     numeric(5, 2);
  v_amount    numeric(6, 2);
  v_sum       numeric(12, 2) := 0;
  v_i_name    text;
  v_i_data    text;
  v_s_data    text;
  v_dist_info char(24);
BEGIN
  SELECT w_tax INTO v_w_tax FROM warehouse WHERE w_id = p_w_id;

  SELECT c_discount, c_last, c_credit INTO v_discount, last_name, credit
  FROM customer WHERE c_w_id = p_w_id AND c_d_id = p_d_id AND c_id = p_c_id;

  UPDATE district SET d_next_o_id = d_next_o_id + 1
  WHERE d_w_id = p_w_id AND d_id = p_d_id
  RETURNING d_next_o_id - 1, d_tax INTO order_id, v_d_tax;

  FOR n IN 1 .. v_lines LOOP
    IF p_suppliers[n] <> p_w_id THEN
      v_all_local := 0;
    END IF;
  END LOOP;

  INSERT INTO orders VALUES (p_w_id, p_d_id, order_id, p_c_id, p_now, NULL, v_lines, v_all_local);
  INSERT INTO new_order VALUES (p_w_id, p_d_id, order_id);

  brands := '';
  FOR n IN 1 .. v_lines LOOP
    v_item := p_items[n];
    v_supplier := p_suppliers[n];
    v_quantity := p_quantities[n];

    SELECT i_price, i_name, i_data INTO v_price, v_i_name, v_i_data FROM item WHERE i_id = v_item;
    IF NOT FOUND THEN
      RAISE EXCEPTION 'item % does not exist', v_item USING ERRCODE = 'P0002';
    END IF;

    UPDATE stock
    SET s_quantity = s_quantity - v_quantity + CASE WHEN s_quantity < v_quantity + 10 THEN 91 ELSE 0 END,
        s_ytd = s_ytd + v_quantity,
        s_order_cnt = s_order_cnt + 1,
        s_remote_cnt = s_remote_cnt + CASE WHEN v_supplier = p_w_id THEN 0 ELSE 1 END
    WHERE s_w_id = v_supplier AND s_i_id = v_item
    RETURNING s_data,
              CASE p_d_id WHEN 1 THEN s_dist_01 WHEN 2 THEN s_dist_02 WHEN 3 THEN s_dist_03 WHEN 4 THEN s_dist_04
                          WHEN 5 THEN s_dist_05 WHEN 6 THEN s_dist_06 WHEN 7 THEN s_dist_07 WHEN 8 THEN s_dist_08
                          WHEN 9 THEN s_dist_09 ELSE s_dist_10 END
    INTO v_s_data, v_dist_info;

    v_amount := v_quantity * v_price;
    v_sum := v_sum + v_amount;
    brands := brands || CASE WHEN v_i_data LIKE '%ORIGINAL%' AND v_s_data LIKE '%ORIGINAL%' THEN 'B' ELSE 'G' END;

    INSERT INTO order_line
    VALUES (p_w_id, p_d_id, order_id, n, v_item, v_supplier, NULL, v_quantity, v_amount, v_dist_info);
  END LOOP;

  total := round(v_sum * (1 - v_discount) * (1 + v_w_tax + v_d_tax), 2);
END
$$;

-- A NULL p_c_id chooses the middle one of the customers named p_c_last.
CREATE OR REPLACE FUNCTION tpcc_payment(
    p_w_id integer, p_d_id integer, p_c_w_id integer, p_c_d_id integer, p_c_id integer, p_c_last text,
    p_amount numeric, p_now timestamp,
    OUT customer_id integer, OUT balance numeric, OUT first_name text, OUT last_name text, OUT credit_notes text)
LANGUAGE plpgsql AS $$
DECLARE
  v_amount    numeric(6, 2) := p_amount;
  v_namesakes integer;
  v_warehouse record;
  v_district  record;
  v_customer  record;
BEGIN
  customer_id := p_c_id;
  IF p_c_id IS NULL THEN
    SELECT count(*) INTO v_namesakes
    FROM customer WHERE c_w_id = p_c_w_id AND c_d_id = p_c_d_id AND c_last = p_c_last;
    FOR customer_id IN
      SELECT c_id FROM customer WHERE c_w_id = p_c_w_id AND c_d_id = p_c_d_id AND c_last = p_c_last ORDER BY c_first
    LOOP
      v_namesakes := v_namesakes - 2;
      EXIT WHEN v_namesakes <= 0;
    END LOOP;
  END IF;

  UPDATE warehouse SET w_ytd = w_ytd + v_amount WHERE w_id = p_w_id
  RETURNING w_name, w_street_1, w_street_2, w_city, w_state, w_zip INTO v_warehouse;

  UPDATE district SET d_ytd = d_ytd + v_amount WHERE d_w_id = p_w_id AND d_id = p_d_id
  RETURNING d_name, d_street_1, d_street_2, d_city, d_state, d_zip INTO v_district;

  UPDATE customer
  SET c_balance = c_balance - v_amount, c_ytd_payment = c_ytd_payment + v_amount, c_payment_cnt = c_payment_cnt + 1
  WHERE c_w_id = p_c_w_id AND c_d_id = p_c_d_id AND c_id = customer_id
  RETURNING c_first, c_middle, c_last, c_street_1, c_street_2, c_city, c_state, c_zip, c_phone, c_since,
            c_credit, c_credit_lim, c_discount, c_balance
  INTO v_customer;

  IF v_customer.c_credit = 'BC' THEN
    UPDATE customer
    SET c_data = substr(customer_id::text || ' ' || p_c_d_id::text || ' ' || p_c_w_id::text || ' ' || p_d_id::text
                        || ' ' || p_w_id::text || ' ' || v_amount::text || ' ' || c_data, 1, 500)
    WHERE c_w_id = p_c_w_id AND c_d_id = p_c_d_id AND c_id = customer_id
    RETURNING substr(c_data, 1, 200) INTO credit_notes;
  END IF;

  INSERT INTO history
  VALUES (p_w_id, p_d_id, p_c_w_id, p_c_d_id, customer_id, p_now, v_amount,
          v_warehouse.w_name || '    ' || v_district.d_name);

  balance := v_customer.c_balance;
  first_name := v_customer.c_first;
  last_name := v_customer.c_last;
END
$$;

-- Reports the customer's latest order. The customer is chosen as in tpcc_payment.
CREATE OR REPLACE FUNCTION tpcc_order_status(
    p_w_id integer, p_d_id integer, p_c_id integer, p_c_last text,
    OUT customer_id integer, OUT balance numeric, OUT first_name text, OUT last_name text,
    OUT order_id integer, OUT entered timestamp, OUT carrier integer, OUT line_count integer, OUT total numeric)
LANGUAGE plpgsql STABLE AS $$
DECLARE
  v_namesakes integer;
  v_line      record;
  v_sum       numeric(12, 2) := 0;
BEGIN
  customer_id := p_c_id;
  IF p_c_id IS NULL THEN
    SELECT count(*) INTO v_namesakes
    FROM customer WHERE c_w_id = p_w_id AND c_d_id = p_d_id AND c_last = p_c_last;
    FOR customer_id IN
      SELECT c_id FROM customer WHERE c_w_id = p_w_id AND c_d_id = p_d_id AND c_last = p_c_last ORDER BY c_first
    LOOP
      v_namesakes := v_namesakes - 2;
      EXIT WHEN v_namesakes <= 0;
    END LOOP;
  END IF;

  SELECT c_balance, c_first, c_last INTO balance, first_name, last_name
  FROM customer WHERE c_w_id = p_w_id AND c_d_id = p_d_id AND c_id = customer_id;

  SELECT o_id, o_entry_d, o_carrier_id INTO order_id, entered, carrier
  FROM orders WHERE o_w_id = p_w_id AND o_d_id = p_d_id AND o_c_id = customer_id
  ORDER BY o_id DESC LIMIT 1;

  line_count := 0;
  FOR v_line IN
    SELECT ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d
    FROM order_line WHERE ol_w_id = p_w_id AND ol_d_id = p_d_id AND ol_o_id = order_id
  LOOP
    line_count := line_count + 1;
    v_sum := v_sum + v_line.ol_amount;
  END LOOP;
  total := v_sum;
END
$$;

-- Delivers the oldest open order of each district, and returns how many districts had one.
CREATE OR REPLACE FUNCTION tpcc_delivery(p_w_id integer, p_carrier integer, p_now timestamp, OUT delivered integer)
LANGUAGE plpgsql AS $$
DECLARE
  v_o_id integer;
  v_c_id integer;
  v_sum  numeric(12, 2);
BEGIN
  delivered := 0;
  FOR v_d_id IN 1 .. 10 LOOP
    SELECT no_o_id INTO v_o_id FROM new_order WHERE no_w_id = p_w_id AND no_d_id = v_d_id
    ORDER BY no_o_id LIMIT 1 FOR UPDATE;
    CONTINUE WHEN NOT FOUND;

    DELETE FROM new_order WHERE no_w_id = p_w_id AND no_d_id = v_d_id AND no_o_id = v_o_id;

    UPDATE orders SET o_carrier_id = p_carrier WHERE o_w_id = p_w_id AND o_d_id = v_d_id AND o_id = v_o_id
    RETURNING o_c_id INTO v_c_id;

    UPDATE order_line SET ol_delivery_d = p_now WHERE ol_w_id = p_w_id AND ol_d_id = v_d_id AND ol_o_id = v_o_id;

    SELECT sum(ol_amount) INTO v_sum FROM order_line WHERE ol_w_id = p_w_id AND ol_d_id = v_d_id AND ol_o_id = v_o_id;

    UPDATE customer SET c_balance = c_balance + v_sum, c_delivery_cnt = c_delivery_cnt + 1
    WHERE c_w_id = p_w_id AND c_d_id = v_d_id AND c_id = v_c_id;

    delivered := delivered + 1;
  END LOOP;
END
$$;

-- Counts the items of the district's last 20 orders that are running low.
CREATE OR REPLACE FUNCTION tpcc_stock_level(p_w_id integer, p_d_id integer, p_threshold integer, OUT low_stock integer)
LANGUAGE plpgsql STABLE AS $$
DECLARE
  v_next_o_id integer;
BEGIN
  SELECT d_next_o_id INTO v_next_o_id FROM district WHERE d_w_id = p_w_id AND d_id = p_d_id;

  SELECT count(DISTINCT s_i_id) INTO low_stock
  FROM order_line JOIN stock ON s_w_id = p_w_id AND s_i_id = ol_i_id
  WHERE ol_w_id = p_w_id AND ol_d_id = p_d_id AND ol_o_id >= v_next_o_id - 20 AND ol_o_id < v_next_o_id
    AND s_quantity < p_threshold;
END
$$;
