#include "codegen/llvm/linker.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <vector>

#include <elf.h>

namespace firn::codegen {
namespace {

// So that no cache line holds both code that is running and bytes that are being written.
constexpr size_t least_alignment_bytes = 64;

char* take(std::span<char>& free, size_t size_bytes, size_t alignment_bytes) {
  const size_t skipped = -reinterpret_cast<uintptr_t>(free.data()) % std::max(alignment_bytes, least_alignment_bytes);
  if (skipped + size_bytes > free.size()) throw std::runtime_error("the region for machine code is full");
  char* start = free.data() + skipped;
  free = free.subspan(skipped + size_bytes);
  return start;
}

class LoadedObject {
 public:
  LoadedObject(std::string_view object, std::span<char>& free) : object_(object) {
    const auto& header = *reinterpret_cast<const Elf64_Ehdr*>(object.data());
    sections_ = {reinterpret_cast<const Elf64_Shdr*>(object.data() + header.e_shoff), header.e_shnum};
    for (const Elf64_Shdr& section : sections_) {
      char*& address = addresses_.emplace_back();
      if (section.sh_type == SHT_SYMTAB) {
        symbols_ = contents<Elf64_Sym>(section);
        symbol_names_ = contents<char>(sections_[section.sh_link]).data();
      } else if (section.sh_type == SHT_PROGBITS && (section.sh_flags & SHF_ALLOC) != 0) {
        address = take(free, section.sh_size, section.sh_addralign);
        std::ranges::copy(contents<char>(section), address);
      }
    }
    for (const Elf64_Shdr& section : sections_) {
      if (section.sh_type != SHT_RELA || addresses_[section.sh_info] == nullptr) continue;
      for (const Elf64_Rela& relocation : contents<Elf64_Rela>(section))
        relocate(addresses_[section.sh_info], relocation);
    }
  }

  char* address_of(std::string_view name) const {
    const auto symbol = std::ranges::find(symbols_, name, [&](const Elf64_Sym& each) { return name_of(each); });
    if (symbol == symbols_.end()) throw std::runtime_error("the object lacks " + std::string(name));
    return address_of(*symbol);
  }

 private:
  template <class T>
  std::span<const T> contents(const Elf64_Shdr& section) const {
    return {reinterpret_cast<const T*>(object_.data() + section.sh_offset), section.sh_size / sizeof(T)};
  }

  std::string_view name_of(const Elf64_Sym& symbol) const { return symbol_names_ + symbol.st_name; }

  char* address_of(const Elf64_Sym& symbol) const {
    if (symbol.st_shndx >= addresses_.size() || addresses_[symbol.st_shndx] == nullptr) {
      throw std::runtime_error("the object needs the outside symbol " + std::string(name_of(symbol)));
    }
    return addresses_[symbol.st_shndx] + symbol.st_value;
  }

  void relocate(char* section, const Elf64_Rela& relocation) const {
    const uint32_t type = ELF64_R_TYPE(relocation.r_info);
    if (type != R_X86_64_PC32 && type != R_X86_64_PLT32) {
      throw std::runtime_error("the object has a relocation of type " + std::to_string(type));
    }
    char* place = section + relocation.r_offset;
    const auto distance =
        static_cast<int32_t>(address_of(symbols_[ELF64_R_SYM(relocation.r_info)]) - place + relocation.r_addend);
    std::memcpy(place, &distance, sizeof distance);
  }

  std::string_view object_;
  std::span<const Elf64_Shdr> sections_;
  std::span<const Elf64_Sym> symbols_;
  const char* symbol_names_ = nullptr;
  std::vector<char*> addresses_;  // By section; null for one that is not needed at run time.
};

}  // namespace

const NativeFunction* Linker::link(std::string_view object, std::span<const std::string> names) {
  std::span<char> free = free_;
  const LoadedObject loaded(object, free);
  auto* functions = reinterpret_cast<NativeFunction*>(take(free, names.size() * sizeof(NativeFunction), 1));
  for (size_t i = 0; i < names.size(); ++i)
    functions[i] = reinterpret_cast<NativeFunction>(loaded.address_of(names[i]));
  free_ = free;
  return functions;
}

}  // namespace firn::codegen
