find_package(Boost 1.81 REQUIRED)
find_path(LIBPQ_INCLUDE_DIR libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)

firn_library(server firn_engine Boost::headers spdlog::spdlog ssl crypto pq)
set_source_files_properties(${CMAKE_BINARY_DIR}/units/server_replication.cpp PROPERTIES
                            COMPILE_OPTIONS -isystem${LIBPQ_INCLUDE_DIR})

add_executable(firn main.cpp)
target_link_libraries(firn firn_server)
target_compile_definitions(firn PRIVATE FIRN_VERSION="${PROJECT_VERSION}")
