firn_library(common fmt::fmt Threads::Threads cctz gmp utf8proc xxhash numa)
