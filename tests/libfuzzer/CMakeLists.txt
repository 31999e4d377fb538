# One libFuzzer program for each source file here; tools/fuzz builds and runs them.
add_custom_target(fuzzers)
file(GLOB targets CONFIGURE_DEPENDS *.cpp)
foreach(source ${targets})
  cmake_path(GET source STEM name)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} firn_server)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endforeach()

foreach(name log block)
  target_sources(fuzz_${name} PRIVATE ../unit/storage/memory_files.cpp)
endforeach()
