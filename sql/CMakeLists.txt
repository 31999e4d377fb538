firn_library(sql firn_common pg_query mpfr re2 crypto)
set_source_files_properties(functions/session.cpp PROPERTIES COMPILE_DEFINITIONS FIRN_VERSION="${PROJECT_VERSION}")
