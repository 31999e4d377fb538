find_package(Boost 1.81 REQUIRED)

firn_library(server firn_engine Boost::headers spdlog::spdlog ssl crypto)

add_executable(firn main.cpp)
target_link_libraries(firn firn_server)
target_compile_definitions(firn PRIVATE FIRN_VERSION="${PROJECT_VERSION}")
