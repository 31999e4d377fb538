firn_library(sql firn_common pg_query mpfr re2 pcre2-8 crypto ALONE functions/session.cpp)
set_source_files_properties(functions/session.cpp PROPERTIES COMPILE_DEFINITIONS FIRN_VERSION="${PROJECT_VERSION}")

# The binder's many small files spend nearly all their compile time on the same headers, so each folder is one unit.
set_target_properties(firn_sql PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder types expr query dml)
  file(GLOB sources binder/${folder}/*.cpp)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP binder_${folder})
endforeach()
