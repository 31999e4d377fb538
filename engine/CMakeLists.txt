firn_library(engine firn_codegen)
