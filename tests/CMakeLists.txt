# One Catch2 program per top folder that has tests under unit/. None is part of the default build.
add_library(firn_test_main OBJECT EXCLUDE_FROM_ALL unit/main.cpp)
add_custom_target(unit_tests)

foreach(layer common storage sql codegen engine server)
  firn_units(sources tests/unit/${layer})
  if(sources)
    add_executable(test_${layer} EXCLUDE_FROM_ALL ${sources})
    target_link_libraries(test_${layer} firn_${layer} firn_test_main)
    add_dependencies(unit_tests test_${layer})
  endif()
endforeach()

# Catch2 is slow to optimise, and its own speed does not matter.
get_property(test_targets DIRECTORY PROPERTY BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM test_targets unit_tests)
foreach(target ${test_targets})
  target_compile_options(${target} PRIVATE -O0)
endforeach()

target_compile_definitions(test_server PRIVATE FIRN_SOURCE_DIR="${CMAKE_SOURCE_DIR}")

if(FIRN_FUZZ)
  add_subdirectory(libfuzzer)
endif()
