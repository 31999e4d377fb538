firn_library(codegen firn_sql firn_storage)

# Only LLVM's C interface is used: it compiles in a fraction of the time, and needs none of LLVM's build flags.
find_path(LLVM_C_INCLUDE_DIR llvm-c/Core.h HINTS /usr/lib/llvm-19/include REQUIRED)
find_library(LLVM_LIBRARY LLVM-19 HINTS /usr/lib/llvm-19/lib REQUIRED)
target_include_directories(firn_codegen SYSTEM PRIVATE ${LLVM_C_INCLUDE_DIR})
target_link_libraries(firn_codegen PRIVATE ${LLVM_LIBRARY})
