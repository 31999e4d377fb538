#include "tools/chbench/data/tables.hpp"

#include <numeric>
#include <vector>

#include <fmt/core.h>

#include "tools/chbench/data/nations.hpp"
#include "tools/chbench/data/random_text.hpp"

namespace firn::chbench {
namespace {

constexpr int64_t day_s = 86'400;
// The initial orders are spread over the eight years from 2015-01-01.
constexpr int64_t opening_time_s = 1'420'070'400;
constexpr int64_t trading_period_s = 2'922 * day_s;
constexpr int64_t first_payment_cents = 10'00;
constexpr int32_t supplier_count = 10'000;

enum class Part : uint8_t {
  Warehouse,
  District,
  Customer,
  History,
  Orders,
  Lines,
  Item,
  Stock,
  Region,
  Nation,
  Supplier
};

Random random_for(const Dataset& dataset, Part part) { return Random(dataset.seed).split(static_cast<uint64_t>(part)); }

Decimal money(int64_t cents) { return {cents, 2}; }

struct District {
  int32_t warehouse;
  int32_t id;
};

std::vector<District> districts(const Scale& scale) {
  std::vector<District> all;
  for (int32_t warehouse = 1; warehouse <= scale.warehouses; ++warehouse) {
    for (int32_t id = 1; id <= districts_per_warehouse; ++id) all.push_back({warehouse, id});
  }
  return all;
}

// What the tables of orders, lines and customers have to agree on.
struct Order {
  int32_t id;
  int32_t customer;
  Timestamp entered;
  std::optional<int32_t> carrier;
  std::vector<int32_t> line_cents;
};

std::vector<Order> orders_of(const Dataset& dataset, District district) {
  Random random = random_for(dataset, Part::Orders).split(district.warehouse).split(district.id);
  const int32_t count = dataset.scale.customers;
  const auto interval_s = static_cast<int32_t>(trading_period_s / count);
  std::vector<Order> orders(count);
  for (int32_t i = 0; i < count; ++i) {
    Order& order = orders[i];
    order.id = order.customer = i + 1;
    std::swap(order.customer, orders[random.between(0, i)].customer);
    order.entered = {opening_time_s + int64_t{i} * interval_s + random.between(0, interval_s - 1)};
    if (order.id <= dataset.scale.delivered_orders()) order.carrier = random.between(1, 10);
    order.line_cents.resize(random.between(min_order_lines, max_order_lines));
    for (int32_t& cents : order.line_cents) cents = random.between(1, 9'999'99);
  }
  return orders;
}

void write_address(Random& random, CsvWriter& out) {
  out << letters(random, 10, 20) << letters(random, 10, 20) << letters(random, 10, 20)
      << random_text(random, state_characters, 2) << digits(random, 4) + "11111";
}

// One in ten is marked as an original.
std::string product_data(Random& random) {
  constexpr std::string_view mark = "ORIGINAL";
  std::string data = letters(random, 26, 50);
  if (random.percent(10))
    data.replace(random.between(0, static_cast<int32_t>(data.size() - mark.size())), mark.size(), mark);
  return data;
}

void write_warehouses(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Warehouse);
  for (int32_t id = 1; id <= dataset.scale.warehouses; ++id) {
    write_address(random, out << id << letters(random, 6, 10));
    out << Decimal{random.between(0, 2000), 4}
        << money(first_payment_cents * dataset.scale.customers * districts_per_warehouse);
    out.end_row();
  }
}

void write_districts(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::District);
  for (District district : districts(dataset.scale)) {
    write_address(random, out << district.warehouse << district.id << letters(random, 6, 10));
    out << Decimal{random.between(0, 2000), 4} << money(first_payment_cents * dataset.scale.customers)
        << dataset.scale.customers + 1;
    out.end_row();
  }
}

void write_customers(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Customer);
  const int32_t names = dataset.scale.last_names();
  for (District district : districts(dataset.scale)) {
    std::vector<int64_t> delivered_cents(dataset.scale.customers + 1);
    for (const Order& order : orders_of(dataset, district)) {
      if (order.carrier)
        delivered_cents[order.customer] = std::reduce(order.line_cents.begin(), order.line_cents.end());
    }
    for (int32_t id = 1; id <= dataset.scale.customers; ++id) {
      int32_t name = id <= names ? id - 1 : random.skewed(255, name_skew_at_load, 0, names - 1);
      out << district.warehouse << district.id << id << letters(random, 8, 16) << "OE" << last_name(name);
      write_address(random, out);
      out << digits(random, 16) << Timestamp{opening_time_s} << (random.percent(10) ? "BC" : "GC") << money(50'000'00)
          << Decimal{random.between(0, 5000), 4} << money(delivered_cents[id] - first_payment_cents)
          << money(first_payment_cents) << 1 << int64_t{0} << letters(random, 300, 500);
      out.end_row();
    }
  }
}

void write_history(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::History);
  for (District district : districts(dataset.scale)) {
    for (int32_t customer = 1; customer <= dataset.scale.customers; ++customer) {
      out << district.warehouse << district.id << district.warehouse << district.id << customer
          << Timestamp{opening_time_s} << money(first_payment_cents) << letters(random, 12, 24);
      out.end_row();
    }
  }
}

void write_orders(const Dataset& dataset, CsvWriter& out) {
  for (District district : districts(dataset.scale)) {
    for (const Order& order : orders_of(dataset, district)) {
      out << district.warehouse << district.id << order.id << order.customer << order.entered << order.carrier
          << std::ssize(order.line_cents) << 1;
      out.end_row();
    }
  }
}

void write_new_orders(const Dataset& dataset, CsvWriter& out) {
  for (District district : districts(dataset.scale)) {
    for (int32_t id = dataset.scale.delivered_orders() + 1; id <= dataset.scale.customers; ++id) {
      (out << district.warehouse << district.id << id).end_row();
    }
  }
}

void write_order_lines(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Lines);
  for (District district : districts(dataset.scale)) {
    for (const Order& order : orders_of(dataset, district)) {
      int32_t number = 0;
      for (int32_t cents : order.line_cents) {
        std::optional<Timestamp> delivered;
        if (order.carrier) delivered = {order.entered.unix_time_s + random.between(0, 30 * day_s)};
        out << district.warehouse << district.id << order.id << ++number << random.between(1, dataset.scale.items)
            << district.warehouse << delivered << random.between(1, 10) << money(cents) << letters(random, 24, 24);
        out.end_row();
      }
    }
  }
}

void write_items(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Item);
  for (int32_t id = 1; id <= dataset.scale.items; ++id) {
    std::string data = product_data(random);
    // Query 20 looks for this prefix in one nation, where chance alone would often supply none.
    if (random.percent(1)) data.replace(0, 2, "co");
    out << id << random.between(1, 10'000) << letters(random, 14, 24) << money(random.between(1'00, 100'00)) << data;
    out.end_row();
  }
}

void write_stock(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Stock);
  for (int32_t warehouse = 1; warehouse <= dataset.scale.warehouses; ++warehouse) {
    for (int32_t item = 1; item <= dataset.scale.items; ++item) {
      out << warehouse << item << random.between(10, 100);
      for (int32_t district = 0; district < districts_per_warehouse; ++district) out << letters(random, 24, 24);
      out << int64_t{0} << random.between(0, 100) << int64_t{0} << product_data(random);
      out.end_row();
    }
  }
}

void write_regions(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Region);
  int32_t key = 0;
  for (std::string_view name : region_names) (out << key++ << name << letters(random, 31, 115)).end_row();
}

void write_nations(const Dataset& dataset, CsvWriter& out) {
  static_assert(std::size(nations) == state_characters.size());
  Random random = random_for(dataset, Part::Nation);
  for (size_t i = 0; i < std::size(nations); ++i) {
    (out << state_characters[i] << nations[i].name << nations[i].region << letters(random, 31, 114)).end_row();
  }
}

void write_suppliers(const Dataset& dataset, CsvWriter& out) {
  Random random = random_for(dataset, Part::Supplier);
  for (int32_t key = 0; key < supplier_count; ++key) {
    out << key << fmt::format("Supplier#{:09}", key) << letters(random, 10, 40)
        << random_text(random, state_characters, 1)[0] << digits(random, 15) << money(random.between(-999'99, 9'999'99))
        << letters(random, 25, 100);
    out.end_row();
  }
}

}  // namespace

std::span<const Table> tables() {
  static constexpr Table all[] = {
      {"region", write_regions}, {"nation", write_nations},       {"supplier", write_suppliers},
      {"item", write_items},     {"warehouse", write_warehouses}, {"district", write_districts},
      {"stock", write_stock},    {"customer", write_customers},   {"history", write_history},
      {"orders", write_orders},  {"new_order", write_new_orders}, {"order_line", write_order_lines},
  };
  return all;
}

}  // namespace firn::chbench
