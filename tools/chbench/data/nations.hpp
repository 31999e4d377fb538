// The five regions, and one nation for each letter and digit.
#pragma once

#include <cstdint>
#include <string_view>

namespace firn::chbench {

constexpr std::string_view region_names[] = {"Africa", "America", "Asia", "Europe", "Oceania"};

struct Nation {
  std::string_view name;
  int32_t region;  // an index into region_names
};

constexpr Nation nations[] = {
    {"Algeria", 0},      {"Angola", 0},      {"Egypt", 0},      {"Ethiopia", 0},  {"Ghana", 0},
    {"Kenya", 0},        {"Morocco", 0},     {"Mozambique", 0}, {"Nigeria", 0},   {"Senegal", 0},
    {"South Africa", 0}, {"Tanzania", 0},    {"Tunisia", 0},    {"Argentina", 1}, {"Bolivia", 1},
    {"Brazil", 1},       {"Canada", 1},      {"Chile", 1},      {"Colombia", 1},  {"Cuba", 1},
    {"Ecuador", 1},      {"Mexico", 1},      {"Panama", 1},     {"Peru", 1},      {"United States", 1},
    {"Uruguay", 1},      {"Bangladesh", 2},  {"Cambodia", 2},   {"China", 2},     {"India", 2},
    {"Indonesia", 2},    {"Japan", 2},       {"Jordan", 2},     {"Malaysia", 2},  {"Nepal", 2},
    {"Pakistan", 2},     {"Singapore", 2},   {"Thailand", 2},   {"Vietnam", 2},   {"Austria", 3},
    {"Belgium", 3},      {"Denmark", 3},     {"Finland", 3},    {"France", 3},    {"Germany", 3},
    {"Greece", 3},       {"Italy", 3},       {"Norway", 3},     {"Poland", 3},    {"Portugal", 3},
    {"Spain", 3},        {"Switzerland", 3}, {"Australia", 4},  {"Fiji", 4},      {"Kiribati", 4},
    {"Nauru", 4},        {"New Zealand", 4}, {"Palau", 4},      {"Samoa", 4},     {"Tonga", 4},
    {"Tuvalu", 4},       {"Vanuatu", 4},
};

}  // namespace firn::chbench
