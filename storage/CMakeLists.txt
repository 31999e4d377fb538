# Highway includes the kernels once for each instruction set.
firn_library(storage firn_common spdlog::spdlog hwy ALONE block/kernels.cpp)
