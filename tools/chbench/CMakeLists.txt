# The CH-benCHmark driver. It shares no code with the server, and carries the files under sql/ inside it.
find_package(Boost 1.81 REQUIRED)
find_package(OpenSSL REQUIRED)
find_path(LIBPQ_INCLUDE_DIR libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)

file(GLOB_RECURSE sql_files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/sql CONFIGURE_DEPENDS sql/*.sql)
set(entries "")
foreach(name ${sql_files})
  file(READ sql/${name} text)
  string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sql/${name})
endforeach()
file(CONFIGURE OUTPUT sql_files.inc CONTENT "@entries@" @ONLY)

firn_units(units tools/chbench)
add_executable(firn-chbench main.cpp ${units})
target_include_directories(firn-chbench PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(firn-chbench SYSTEM PRIVATE ${LIBPQ_INCLUDE_DIR})
target_link_libraries(firn-chbench Boost::headers fmt::fmt pq OpenSSL::SSL Threads::Threads)

# CLI11 is slow to optimise, and runs once.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
