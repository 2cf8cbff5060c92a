#include <algorithm>
#include <cstdio>

#include "daemon/battery/data/series.hpp"
#include "daemon/battery/detect/attack.hpp"
#include "daemon/battery/detect/monitor.hpp"
#include "daemon/battery/model/cell_file.hpp"
#include "tests/support/support.hpp"

using namespace cellbench;
using namespace cellbench::battery;

namespace {

using Kind = Attack::Kind;

struct Trial {
  const char* name;
  Attack attack;
  bool alternating;
  double warm_deadline, cold_deadline;  ///< 0 for none.
};

const std::vector<Trial> trials{
    {"current bias 0.5 A", {Kind::bias, Channel::current, 0.5}, true, 120, 1200},
    {"current bias 0.2 A", {Kind::bias, Channel::current, 0.2}, true, 2000, 0},
    {"current gain 20 %", {Kind::gain, Channel::current, 0.2}, true, 2400, 5400},
    {"voltage offset 100 mV", {Kind::bias, Channel::voltage, 0.1}, true, 5, 60},
    {"voltage offset 50 mV", {Kind::bias, Channel::voltage, 0.05}, true, 10, 0},
    {"voltage offset 30 mV", {Kind::bias, Channel::voltage, 0.03}, true, 60, 0},
    {"voltage stuck", {Kind::stuck, Channel::voltage}, false, 90, 600},
    {"current stuck", {Kind::stuck, Channel::current}, false, 90, 600},
    {"voltage replay", {Kind::replay, Channel::voltage, 600}, false, 30, 150},
    {"replay of all", {Kind::replay, Channel::all, 600}, false, 60, 0},
    {"temperature pinned", {Kind::suppress, Channel::temperature, 0}, false, 1800, 2400},
    {"temperature ramp", {Kind::ramp, Channel::temperature, -5.0 / 3600}, false, 3600, 1800},
};

constexpr int onsets = 20;

std::vector<Reading> rows_of(const std::string& path) {
  SeriesReader reader(bytes_of_file(path), path);
  std::vector<Reading> rows;
  while (const auto row = reader.next()) rows.push_back(*row);
  return rows;
}

/// How many of the attacks, spread from 600 s to 60 % charge, raise an alarm within the deadline.
int caught(const Cell& cell, const std::vector<Reading>& rows, const Trial& trial, double deadline) {
  std::size_t last = 0;
  for (double soc = 1; soc >= 0.6; ++last)
    soc -= rows[last].current * (rows[last + 1].time - rows[last].time) / cell.charge();
  Monitor clean(cell);
  std::size_t seen = 0;
  int count = 0;
  for (int onset = 0; onset < onsets; ++onset) {
    const std::size_t first = 600 + (last - 600) * onset / (onsets - 1);
    while (seen < first) clean.update(rows[seen++]);
    Attack attack = trial.attack;
    attack.start = rows[first].time;
    if (trial.alternating && onset % 2 == 1) attack.amount = -attack.amount;
    Attacker attacker(attack);
    attacker.forge(rows.front());
    for (std::size_t i = first - 600; i < first; ++i) attacker.forge(rows[i]);
    Monitor monitor = clean;
    for (std::size_t i = first; i < rows.size() && rows[i].time <= attack.start + deadline; ++i) {
      const auto& alarms = monitor.update(attacker.forge(rows[i])).alarms;
      if (std::none_of(alarms.begin(), alarms.end(),
                       [](auto alarm) { return suggests_tampering(alarm.detector); }))
        continue;
      ++count;
      break;
    }
  }
  return count;
}

}  // namespace

// The case is hidden from a plain run. CTest runs it as `battery_measured`, or shows that as skipped.
TEST_CASE("nine in ten of each attack on measured cycles are caught within its deadline", "[.measured]") {
  const std::string data = "../shared/data/battery/pf_";
  const Cell cell = load_cell("panasonic-18650pf");
  const bool cold = GENERATE(false, true);
  std::vector<std::vector<Reading>> cycles;
  for (const char* name : cold ? std::vector{"10c_us06", "10c_hwfet_unfitted"}
                               : std::vector{"25c_us06", "25c_hwfta", "25c_cycle2", "25c_cycle1_unfitted"}) {
    cycles.push_back(rows_of(data + name + ".csv"));
  }
  for (const Trial& trial : trials) {
    const double deadline = cold ? trial.cold_deadline : trial.warm_deadline;
    if (deadline == 0) continue;
    int count = 0;
    for (const auto& rows : cycles) count += caught(cell, rows, trial, deadline);
    CAPTURE(cold, trial.name);
    CHECK(100.0 * count / static_cast<double>(onsets * cycles.size()) >= 90);
  }
}

TEST_CASE("the 50 Ah cell gives the open-circuit voltages of its polynomials") {
  const Cell cell = load_cell("hopping-50ah");
  CHECK(cell.at(0.5, 0).ocv == Approx(3.6855).margin(1e-4));
  CHECK(cell.at(0.5, 25).ocv == Approx(3.6750).margin(1e-4));
  CHECK(cell.at(0.5, 45).ocv == Approx(3.6823).margin(1e-4));
  CHECK(cell.at(1, 80).ocv == Approx(4.19));
  CHECK(cell.at(0.5, 35).r0 == Approx(1.95e-3));
  CHECK(cell.soc_at({.voltage = 3.6823, .temperature = 45}) == Approx(0.5).margin(1e-3));
}

TEST_CASE("an excursion from the safe area sounds once, and again only after it has ended") {
  const Cell cell = load_cell("panasonic-18650pf");
  Monitor monitor(cell);
  std::vector<std::string_view> sounded;
  double time = 0;
  for (Reading row : std::vector<Reading>{{0, 0, 4.0, 25},
                                          {0, 0, 4.3, 25},
                                          {0, 0, 4.3, 25},
                                          {0, 0, 4.0, 25},
                                          {0, 0, 4.3, 25},
                                          {0, 22, 2.4, 25},
                                          {0, 1, 4.0, 50},
                                          {0, -1, 4.0, 50},
                                          {0, 1, 4.0, -5},
                                          {0, -1, 4.0, -5}}) {
    row.time = time++;
    for (const Alarm& alarm : monitor.update(row).alarms) sounded.push_back(to_string(alarm.detector));
  }
  CHECK(sounded == std::vector<std::string_view>{"overvoltage", "overvoltage", "undervoltage", "overcurrent",
                                                 "overtemperature", "undertemperature"});
}

TEST_CASE("a burst ends, and a replay lags") {
  Attacker burst({Kind::bias, Channel::current, 1, 2, 2});
  Attacker replay({Kind::replay, Channel::voltage, 3, 2});
  std::vector<double> currents;
  std::vector<double> voltages;
  for (int second = 0; second < 6; ++second) {
    const double time = second;
    currents.push_back(burst.forge({time, 0, time}).current);
    voltages.push_back(replay.forge({time, 0, time}).voltage);
  }
  CHECK(currents == std::vector<double>{0, 0, 1, 1, 0, 0});
  CHECK(voltages == std::vector<double>{0, 1, 0, 0, 1, 2});
}

TEST_CASE("attackers that last are merged into one that forges alike") {
  const std::vector<Attack> attacks{
      {Kind::ramp, Channel::current, 0.25, 1}, {Kind::gain, Channel::all, 0.5},
      {Kind::suppress, Channel::current, 0.3}, {Kind::stuck, Channel::temperature},
      {Kind::bias, Channel::temperature, -2},  {Kind::ramp, Channel::voltage, -0.1}};
  std::vector<Attacker> chain(attacks.begin(), attacks.end());
  const auto through_chain = [&](Reading reading) {
    for (Attacker& attacker : chain) reading = attacker.forge(reading);
    return reading;
  };
  CHECK_FALSE(Attacker(chain[0]).absorb(chain[1]));
  through_chain({2, 1, 3.7, 25});
  Attacker merged = chain.front();
  for (std::size_t next = 1; next < chain.size(); ++next) REQUIRE(merged.absorb(chain[next]));
  const Reading later{9, -2, 4.1, 31};
  CHECK(merged.forge(later).current == Approx(through_chain(later).current));
  CHECK(merged.forge(later).voltage == Approx(through_chain(later).voltage));
  CHECK(merged.forge(later).temperature == Approx(through_chain(later).temperature));
  for (Attacker other :
       {Attacker({Kind::replay, Channel::voltage, 3}), Attacker({Kind::bias, Channel::voltage, 1, 0, 99})}) {
    other.forge(later);
    CHECK_FALSE(merged.absorb(other));
  }
}
