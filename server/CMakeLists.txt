firn_library(server firn_engine)
