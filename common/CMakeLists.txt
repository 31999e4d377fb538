firn_library(common fmt::fmt Threads::Threads cctz utf8proc xxhash)
