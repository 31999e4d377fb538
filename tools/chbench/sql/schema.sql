-- TPC-C's nine tables and the three that the CH-benCHmark takes from TPC-H. Every composite key starts with the
-- warehouse, which is what firn partitions on. The two tables without such a key name the column themselves;
-- the driver drops those WITH clauses for a server that rejects them.

CREATE TABLE warehouse (
  w_id       integer NOT NULL,
  w_name     varchar(10) NOT NULL,
  w_street_1 varchar(20) NOT NULL,
  w_street_2 varchar(20) NOT NULL,
  w_city     varchar(20) NOT NULL,
  w_state    char(2) NOT NULL,
  w_zip      char(9) NOT NULL,
  w_tax      numeric(4, 4) NOT NULL,
  w_ytd      numeric(16, 2) NOT NULL,
  PRIMARY KEY (w_id)
) WITH (partition_key = 'w_id');

CREATE TABLE district (
  d_w_id      integer NOT NULL,
  d_id        integer NOT NULL,
  d_name      varchar(10) NOT NULL,
  d_street_1  varchar(20) NOT NULL,
  d_street_2  varchar(20) NOT NULL,
  d_city      varchar(20) NOT NULL,
  d_state     char(2) NOT NULL,
  d_zip       char(9) NOT NULL,
  d_tax       numeric(4, 4) NOT NULL,
  d_ytd       numeric(16, 2) NOT NULL,
  d_next_o_id integer NOT NULL,
  PRIMARY KEY (d_w_id, d_id)
);

CREATE TABLE customer (
  c_w_id         integer NOT NULL,
  c_d_id         integer NOT NULL,
  c_id           integer NOT NULL,
  c_first        varchar(16) NOT NULL,
  c_middle       char(2) NOT NULL,
  c_last         varchar(16) NOT NULL,
  c_street_1     varchar(20) NOT NULL,
  c_street_2     varchar(20) NOT NULL,
  c_city         varchar(20) NOT NULL,
  c_state        char(2) NOT NULL,
  c_zip          char(9) NOT NULL,
  c_phone        char(16) NOT NULL,
  c_since        timestamp NOT NULL,
  c_credit       char(2) NOT NULL,
  c_credit_lim   numeric(12, 2) NOT NULL,
  c_discount     numeric(4, 4) NOT NULL,
  c_balance      numeric(12, 2) NOT NULL,
  c_ytd_payment  numeric(12, 2) NOT NULL,
  c_payment_cnt  integer NOT NULL,
  c_delivery_cnt integer NOT NULL,
  c_data         varchar(500) NOT NULL,
  PRIMARY KEY (c_w_id, c_d_id, c_id)
);

CREATE TABLE history (
  h_w_id   integer NOT NULL,
  h_d_id   integer NOT NULL,
  h_c_w_id integer NOT NULL,
  h_c_d_id integer NOT NULL,
  h_c_id   integer NOT NULL,
  h_date   timestamp NOT NULL,
  h_amount numeric(6, 2) NOT NULL,
  h_data   varchar(24) NOT NULL
) WITH (partition_key = 'h_w_id');

CREATE TABLE orders (
  o_w_id       integer NOT NULL,
  o_d_id       integer NOT NULL,
  o_id         integer NOT NULL,
  o_c_id       integer NOT NULL,
  o_entry_d    timestamp NOT NULL,
  o_carrier_id integer,
  o_ol_cnt     integer NOT NULL,
  o_all_local  integer NOT NULL,
  PRIMARY KEY (o_w_id, o_d_id, o_id)
);

CREATE TABLE new_order (
  no_w_id integer NOT NULL,
  no_d_id integer NOT NULL,
  no_o_id integer NOT NULL,
  PRIMARY KEY (no_w_id, no_d_id, no_o_id)
);

CREATE TABLE order_line (
  ol_w_id        integer NOT NULL,
  ol_d_id        integer NOT NULL,
  ol_o_id        integer NOT NULL,
  ol_number      integer NOT NULL,
  ol_i_id        integer NOT NULL,
  ol_supply_w_id integer NOT NULL,
  ol_delivery_d  timestamp,
  ol_quantity    integer NOT NULL,
  ol_amount      numeric(6, 2) NOT NULL,
  ol_dist_info   char(24) NOT NULL,
  PRIMARY KEY (ol_w_id, ol_d_id, ol_o_id, ol_number)
);

CREATE TABLE item (
  i_id    integer NOT NULL,
  i_im_id integer NOT NULL,
  i_name  varchar(24) NOT NULL,
  i_price numeric(5, 2) NOT NULL,
  i_data  varchar(50) NOT NULL,
  PRIMARY KEY (i_id)
);

CREATE TABLE stock (
  s_w_id       integer NOT NULL,
  s_i_id       integer NOT NULL,
  s_quantity   integer NOT NULL,
  s_dist_01    char(24) NOT NULL,
  s_dist_02    char(24) NOT NULL,
  s_dist_03    char(24) NOT NULL,
  s_dist_04    char(24) NOT NULL,
  s_dist_05    char(24) NOT NULL,
  s_dist_06    char(24) NOT NULL,
  s_dist_07    char(24) NOT NULL,
  s_dist_08    char(24) NOT NULL,
  s_dist_09    char(24) NOT NULL,
  s_dist_10    char(24) NOT NULL,
  s_ytd        integer NOT NULL,
  s_order_cnt  integer NOT NULL,
  s_remote_cnt integer NOT NULL,
  s_data       varchar(50) NOT NULL,
  PRIMARY KEY (s_w_id, s_i_id)
);

CREATE TABLE region (
  r_regionkey integer NOT NULL,
  r_name      varchar(25) NOT NULL,
  r_comment   varchar(152) NOT NULL,
  PRIMARY KEY (r_regionkey)
);

-- A nation's key is the code of a letter or digit: a customer's nation is the first character of c_state.
CREATE TABLE nation (
  n_nationkey integer NOT NULL,
  n_name      varchar(25) NOT NULL,
  n_regionkey integer NOT NULL,
  n_comment   varchar(152) NOT NULL,
  PRIMARY KEY (n_nationkey)
);

-- The supplier of a stock row is mod(s_w_id * s_i_id, 10000).
CREATE TABLE supplier (
  su_suppkey   integer NOT NULL,
  su_name      varchar(25) NOT NULL,
  su_address   varchar(40) NOT NULL,
  su_nationkey integer NOT NULL,
  su_phone     char(15) NOT NULL,
  su_acctbal   numeric(12, 2) NOT NULL,
  su_comment   varchar(101) NOT NULL,
  PRIMARY KEY (su_suppkey)
);
