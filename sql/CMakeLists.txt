firn_library(sql firn_common pg_query re2 crypto)
