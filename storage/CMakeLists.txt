firn_library(storage firn_common spdlog::spdlog hwy)
