firn_library(codegen firn_sql firn_storage)
