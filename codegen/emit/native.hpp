// Gives any runtime function the one signature that generated code can call: words in, one word out, no exception. A
// function that can throw takes the Frame first; its exception is left there, and the result is then `native_failure`.
#pragma once

#include <bit>
#include <type_traits>

#include "codegen/runtime/frame.hpp"

namespace firn::codegen {

inline constexpr int64_t native_failure = -1;

template <auto Function, class Signature = decltype(Function)>
struct Native;

template <auto Function, class Result, class... Args, bool NoExcept>
struct Native<Function, Result (*)(Args...) noexcept(NoExcept)> {
  static constexpr bool may_fail = !NoExcept;
  static constexpr bool takes_frame = (std::is_same_v<Args, Frame&> || ...);
  static constexpr size_t argument_count = sizeof...(Args);

  static int64_t entry(std::conditional_t<true, int64_t, Args>... words) noexcept {
    if constexpr (may_fail) {
      try {
        return call(words...);
      } catch (...) {
        return record_failure(words...);
      }
    } else {
      return call(words...);
    }
  }

 private:
  template <class T>
  static T from_word(int64_t word) {
    if constexpr (std::is_same_v<T, Frame&>) {
      return static_cast<Frame&>(*std::bit_cast<FrameHeader*>(word));
    } else if constexpr (std::is_pointer_v<T>) {
      return std::bit_cast<T>(word);
    } else {
      return static_cast<T>(word);
    }
  }

  static int64_t call(std::conditional_t<true, int64_t, Args>... words) {
    if constexpr (std::is_void_v<Result>) {
      Function(from_word<Args>(words)...);
      return 0;
    } else if constexpr (std::is_pointer_v<Result>) {
      return std::bit_cast<int64_t>(Function(from_word<Args>(words)...));
    } else {
      return static_cast<int64_t>(Function(from_word<Args>(words)...));
    }
  }

  static int64_t record_failure(int64_t frame, auto...) {
    static_assert(takes_frame);
    from_word<Frame&>(frame).failure = std::current_exception();
    return native_failure;
  }
};

}  // namespace firn::codegen
