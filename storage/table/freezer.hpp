// Freezing turns a chunk into a Data Block while transactions go on: copy it a column at a time, compress and store the
// copy without any token, and install the block only if no value has changed meanwhile.
#pragma once

#include <cstdint>

namespace firn::storage {

class BlockFiles;
class Fragment;
class Timeline;

// The caller holds no token. False if the chunk is not there, is frozen already, has versions, is the last and not yet
// full (unless `partial_too`), or changed meanwhile.
bool freeze_chunk(Fragment& fragment, uint32_t number, bool partial_too, Timeline& timeline, BlockFiles& files);

}  // namespace firn::storage
