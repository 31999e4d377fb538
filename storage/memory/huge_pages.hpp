// The memory of hot vectors and index nodes. It lies in huge pages, since lookups would otherwise spend much of their
// time on TLB misses. Any thread may call.
#pragma once

#include <cstddef>

namespace firn::storage::huge_pages {

inline constexpr size_t page_bytes = 2 << 20;

// Sizes are multiples of page_bytes, and so is the address.
char* map(size_t size_bytes);
void unmap(char* start, size_t size_bytes);

// Touching a page for the first time can take milliseconds, so map() prefers spare ones that have been touched already.
// How many single pages map() has handed out since the last call.
size_t take_demand();
// Drops the spares beyond `wanted`, or adds one and returns true.
bool adjust_spares(size_t wanted);

// A write to a page that a forked child shares breaks it into small ones, and the kernel takes hours to mend that by
// itself. These two are for walking over all pages.
// The lowest page above `page`, which may be null. Null if there is none.
char* next_after(char* page);
// Takes up to a millisecond, and no lock of ours. It changes no contents, so the page need not be mapped any more.
void mend(char* page);

}  // namespace firn::storage::huge_pages
