// Machine code has to agree with the VM, and the compiler process has to serve, and survive, the processes around it.
#include "codegen/backend/native_code.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <csignal>
#include <fstream>
#include <random>

#include <catch2/catch.hpp>
#include <sys/wait.h>
#include <unistd.h>

#include "codegen/backend/baseline.hpp"
#include "codegen/backend/vm.hpp"
#include "codegen/ir/builder.hpp"

namespace firn::codegen {
namespace {

using ir::Opcode;

const NativeFunction* compile(NativeCompiler& compiler, const ir::Module& module) {
  return compiler.wait(compiler.request(module), [] {});
}

int64_t run_baseline(const BaselineCode& code, uint32_t function, int64_t first, int64_t second) {
  uint64_t branches = 0;
  return code.run(function, first, second, branches);
}

int64_t run_on_vm(const ir::Function& function, int64_t first, int64_t second) {
  uint64_t branches = 0;
  return interpret(function, first, second, branches);
}

ir::Module adding(int64_t constant) {
  Builder b;
  b.leave(b.argument(0) + constant);
  return {{b.finish()}};
}

int64_t mix(int64_t a, int64_t b, int64_t c, int64_t d, int64_t e, int64_t f) noexcept {
  return (a >> 1) ^ (b >> 2) ^ (c >> 3) ^ (d >> 4) ^ (e >> 5) ^ (f >> 6);
}

// Writes a function of loops, branches, calls and memory accesses over a few variables. Its first argument is a buffer.
class RandomProgram {
 public:
  static constexpr size_t buffer_bytes = 64;

  explicit RandomProgram(uint64_t seed) : random_(seed) {}

  ir::Function build() {
    const Builder::StackSpace stack(b_, buffer_bytes);
    for (size_t offset = 0; offset < buffer_bytes; offset += 8) b_.store(stack.address(), offset, b_.argument(1));
    buffers_ = {b_.argument(0), stack.address()};
    for (int i = 0; i < 6; ++i) variables_.emplace_back(b_, b_.argument(1) * static_cast<int64_t>(random_()));
    statements(3);
    Word result = 0;
    for (const Var& variable : variables_) result = result * 31 + variable.get();
    b_.leave(result);
    return b_.finish();
  }

 private:
  const Var& variable() { return variables_[random_() % variables_.size()]; }
  Word buffer() { return buffers_[random_() % 2]; }
  size_t offset() { return random_() % (buffer_bytes - 8); }
  uint32_t width() { return 1U << random_() % 4; }
  Word operand() {
    return random_() % 4 == 0 ? Word(static_cast<int64_t>(random_()) >> random_() % 64) : variable().get();
  }

  Word expression() {
    constexpr std::array opcodes = {Opcode::Add, Opcode::Subtract, Opcode::Multiply, Opcode::Xor, Opcode::Less};
    const Word left = operand();
    const Word right = operand();
    switch (random_() % 8) {
      case 0:
        return b_.load(buffer(), offset(), width());
      case 1:
        return select(operand() & 1, left, right);
      case 2:
        return b_.call(std::bit_cast<uint64_t>(&mix), {left, right, operand(), operand(), operand(), operand()});
      case 3:
        return (left * right) ^ apply(Opcode::MultiplyOverflows, left, right);
      default:
        return apply(opcodes[random_() % opcodes.size()], left, right);
    }
  }

  void statements(int depth) {
    const auto nested = [&] { statements(depth - 1); };
    for (int i = 0; i < 5; ++i) {
      switch (random_() % (depth > 0 ? 7 : 4)) {
        case 0:
          b_.prefetch(operand());
          b_.store(buffer(), offset(), expression(), width());
          break;
        case 4:
          b_.when(operand() < operand(), nested, nested);
          break;
        case 5:
          b_.rarely(operand() & 4, nested);
          break;
        case 6:
          b_.count(0, operand() & 3, 1, [&](Word) { nested(); });
          break;
        default:
          variable().set(expression());
      }
    }
  }

  std::mt19937_64 random_;
  Builder b_;
  std::vector<Var> variables_;
  std::array<Word, 2> buffers_;
};

bool is_defined(Opcode opcode, int64_t right) {
  if (opcode == Opcode::Divide || opcode == Opcode::Remainder) return right != 0 && right != -1;
  return (opcode != Opcode::ShiftLeft && opcode != Opcode::ShiftRight) || (right >= 0 && right < 64);
}

// Which NaN an operation returns depends on the order of its operands.
int64_t without_nan_payload(Opcode opcode, int64_t result) {
  const bool is_real = opcode >= Opcode::FloatAdd && opcode <= Opcode::FloatDivide;
  return is_real && std::isnan(std::bit_cast<double>(result)) ? -1 : result;
}

TEST_CASE("every arithmetic opcode agrees with the VM on edge values") {
  std::vector<int64_t> values = {0, 1, -1, 2, 63, -7, INT64_MAX, INT64_MIN, 3'037'000'500, int64_t{1} << 32};
  for (double real : {1.5, -2.25, 1e308, double{INFINITY}, double{NAN}}) values.push_back(std::bit_cast<int64_t>(real));
  ir::Module module;
  for (uint32_t opcode = 0; opcode <= static_cast<uint32_t>(Opcode::IntToFloat); ++opcode) {
    module.functions.push_back({.register_count = 3, .code = {{Opcode{opcode}, 2, 0, 1, 0}, {Opcode::Return, 0, 2}}});
  }
  NativeCompiler compiler;
  const NativeFunction* native = compile(compiler, module);
  REQUIRE(native != nullptr);
  const auto baseline = BaselineCode::compile(module);
  for (uint32_t index = 0; index < module.functions.size(); ++index) {
    for (int64_t left : values) {
      for (int64_t right : values) {
        const Opcode opcode{index};
        if (!is_defined(opcode, right)) continue;
        CAPTURE(index, left, right);
        const int64_t expected = without_nan_payload(opcode, run_on_vm(module.functions[index], left, right));
        REQUIRE(without_nan_payload(opcode, native[index](left, right)) == expected);
        REQUIRE(without_nan_payload(opcode, run_baseline(*baseline, index, left, right)) == expected);
      }
    }
  }
}

TEST_CASE("random programs agree with the VM") {
  NativeCompiler compiler;
  for (uint64_t seed = Catch::rngSeed(); seed < Catch::rngSeed() + 25; ++seed) {
    CAPTURE(seed);
    const ir::Module module{{RandomProgram(seed).build()}};
    const NativeFunction* native = compile(compiler, module);
    REQUIRE(native != nullptr);
    std::mt19937_64 random(seed);
    for (int run = 0; run < 20; ++run) {
      std::array<uint64_t, RandomProgram::buffer_bytes / 8> native_memory{random(), random(), random()};
      auto vm_memory = native_memory;
      const auto input = static_cast<int64_t>(random());
      REQUIRE(native[0](std::bit_cast<int64_t>(native_memory.data()), input) ==
              run_on_vm(module.functions[0], std::bit_cast<int64_t>(vm_memory.data()), input));
      REQUIRE(native_memory == vm_memory);
    }
  }
}

TEST_CASE("baseline code agrees with the VM on random programs, and counts the same branches") {
  for (uint64_t seed = Catch::rngSeed(); seed < Catch::rngSeed() + 400; ++seed) {
    CAPTURE(seed);
    const ir::Module module{{RandomProgram(seed).build()}};
    const auto baseline = BaselineCode::compile(module);
    std::mt19937_64 random(seed);
    for (int run = 0; run < 5; ++run) {
      std::array<uint64_t, RandomProgram::buffer_bytes / 8> memory{random(), random(), random()};
      auto vm_memory = memory;
      const auto input = static_cast<int64_t>(random());
      uint64_t branches = 0;
      uint64_t vm_branches = 0;
      REQUIRE(baseline->run(0, std::bit_cast<int64_t>(memory.data()), input, branches) ==
              interpret(module.functions[0], std::bit_cast<int64_t>(vm_memory.data()), input, vm_branches));
      REQUIRE(memory == vm_memory);
      REQUIRE(branches == vm_branches);
    }
  }
}

TEST_CASE("constant pools and jump tables are linked") {
  Builder b;
  for (int64_t key = 0; key < 12; ++key) {
    b.when(b.argument(0) == key, [&] {
      const Word real = key % 2 == 0 ? b.load_float32(b.argument(1)) : b.int_to_float(b.load_fixed(b.argument(1), 4));
      b.leave(apply(Opcode::FloatMultiply, real, std::bit_cast<int64_t>(0.25 + static_cast<double>(key))));
    });
  }
  const ir::Module module{{b.finish()}};
  NativeCompiler compiler;
  const NativeFunction* native = compile(compiler, module);
  REQUIRE(native != nullptr);
  const std::array<float, 3> memory = {1.5F, 2.5F, 0};
  const auto address = std::bit_cast<int64_t>(memory.data());
  for (int64_t key = -1; key < 14; ++key)
    CHECK(native[0](key, address) == run_on_vm(module.functions[0], key, address));
}

TEST_CASE("a very long function compiles") {
  Builder b;
  Word value = b.argument(0);
  for (int i = 0; i < 16'000; ++i) value = (value ^ i) + b.argument(1);
  b.leave(value);
  const ir::Module module{{b.finish()}};
  NativeCompiler compiler;
  const NativeFunction* native = compile(compiler, module);
  REQUIRE(native != nullptr);
  CHECK(native[0](3, 5) == run_on_vm(module.functions[0], 3, 5));
}

TEST_CASE("code that a child asked for outlives it") {
  NativeCompiler compiler;
  const pid_t child = fork();
  if (child == 0) {
    const NativeFunction* native = compile(compiler, adding(7));
    _exit(native == nullptr ? 0 : static_cast<int>(native[0](1, 0)));
  }
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK(WEXITSTATUS(status) == 8);
  const NativeCompiler::Ticket ticket = compiler.request(adding(7));
  REQUIRE(compiler.poll(ticket) != nullptr);
  CHECK(compiler.poll(ticket)[0](35, 0) == 42);
  CHECK(compiler.request(adding(8)) != ticket);
}

TEST_CASE("a stopped compiler can be interrupted, and a dead keeper fails requests but leaves the code") {
  NativeCompiler compiler;
  const NativeFunction* earlier = compile(compiler, adding(1));
  REQUIRE(earlier != nullptr);
  pid_t keeper = 0;
  pid_t process = 0;
  std::ifstream("/proc/thread-self/children") >> keeper;
  std::ifstream("/proc/" + std::to_string(keeper) + "/task/" + std::to_string(keeper) + "/children") >> process;
  REQUIRE(process > 0);

  kill(process, SIGSTOP);
  const NativeCompiler::Ticket ticket = compiler.request(adding(2));
  CHECK_THROWS_AS(compiler.wait(ticket, [] { throw std::runtime_error("cancelled"); }), std::runtime_error);
  kill(keeper, SIGKILL);
  CHECK(compiler.wait(ticket, [] {}) == nullptr);
  CHECK(compile(compiler, adding(3)) == nullptr);
  CHECK(compile(compiler, adding(1)) == earlier);
  CHECK(earlier[0](1, 0) == 2);
}

}  // namespace
}  // namespace firn::codegen
