cmake_minimum_required(VERSION 3.25)

if(NOT DEFINED CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  set(CMAKE_CXX_COMPILER clang++-19)
endif()
project(firn VERSION 0.1.0 LANGUAGES CXX)

set(FIRN_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")
option(FIRN_FUZZ "Instrument the code for libFuzzer, and offer the targets of tests/libfuzzer" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_DEBUG "-O0 -gline-tables-only")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${CMAKE_SOURCE_DIR} ${CCACHE})
endif()

# Designated initializers leave out the fields that keep their defaults.
add_compile_options(-Wall -Wextra -Werror -Wno-missing-designated-field-initializers -Wno-missing-field-initializers)
# Debian 12's libstdc++ uses a deprecated function in its own std::stable_sort, which clang reports.
add_compile_options(-Wno-deprecated-declarations)
add_link_options(-fuse-ld=lld-19)
if(FIRN_SANITIZE)
  add_compile_options(-fsanitize=${FIRN_SANITIZE} -fno-sanitize-recover=all -gline-tables-only)
  add_link_options(-fsanitize=${FIRN_SANITIZE})
endif()

if(FIRN_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)

# Sets `out` to one translation unit for each folder below `root`, which includes that folder's source files. Reading
# headers is most of a small file's compile time, so this builds several times faster; in return, the private names of
# one folder have to differ. main.cpp and the files given after `root` are left out.
function(firn_units out root)
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_SOURCE_DIR} CONFIGURE_DEPENDS ${CMAKE_SOURCE_DIR}/${root}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  list(REMOVE_ITEM sources "" ${ARGN})
  set(units "")
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    string(REPLACE "/" "_" unit ${folder})
    list(APPEND units ${unit})
    string(APPEND includes_${unit} "#include \"${source}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES units)
  foreach(unit ${units})
    file(CONFIGURE OUTPUT ${CMAKE_BINARY_DIR}/units/${unit}.cpp CONTENT "${includes_${unit}}")
  endforeach()
  list(TRANSFORM units REPLACE ".+" "${CMAKE_BINARY_DIR}/units/\\0.cpp")
  set(${out} ${units} PARENT_SCOPE)
endfunction()

# firn_library(name library... [ALONE file...]): the library of one top folder. ALONE files are units of their own.
function(firn_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" ALONE)
  list(TRANSFORM arg_ALONE PREPEND ${name}/ OUTPUT_VARIABLE alone)
  firn_units(units ${name} ${alone})
  add_library(firn_${name} STATIC ${units} ${arg_ALONE})
  target_link_libraries(firn_${name} PUBLIC ${arg_UNPARSED_ARGUMENTS})
endfunction()

include_directories(${CMAKE_SOURCE_DIR})

add_subdirectory(common)
add_subdirectory(storage)
add_subdirectory(sql)
add_subdirectory(codegen)
add_subdirectory(engine)
add_subdirectory(server)
add_subdirectory(tools/chbench)
add_subdirectory(tests)
add_subdirectory(packaging)
