#include "base/csv.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <sstream>

#include "noisefloor/error.hpp"

namespace noisefloor {
namespace {

using Catch::Contains;
using Rows = std::vector<std::vector<std::optional<double>>>;

const std::vector<CsvColumn> columns{{"step", ""}, {"sigma_y", "m"}, {"sigma_u", "m/s", false}};

Rows read(const std::string& bytes) {
  std::istringstream input(bytes);
  CsvReader reader(input, "noise.csv", columns);
  Rows rows;
  while (reader.next()) rows.push_back({reader.number(0), reader.number(1), reader.number(2)});
  return rows;
}

std::string utf16(std::string_view ascii, bool big_endian, bool mark) {
  std::string bytes = !mark ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii) bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

TEST_CASE("a CSV file reads the same however it was saved") {
  const std::string plain = "step,sigma_y\n0,0.05\n10,0.8\n";
  const std::vector<std::string> variants{
      plain,
      "\xEF\xBB\xBF" + plain,
      utf16(plain, false, true),
      utf16(plain, true, true),
      utf16(plain, false, false),
      utf16(plain, true, false),
      "step,sigma_y\r\n0,0.05\r\n10,0.8",
      "step,sigma_y\r0,0.05\r10,0.8\r",
      " Step , Sigma Y (m)\n 0, .05\n+10 ,8e-1\n",
      "step;sigma_y\n0;0,05\n10;0,8\n",
      "step\tsigma_y\n0\t0.05\n10\t0.8\n",
      "step  sigma_y\n  0  0.05\n 10   0.8\n",
      "\"step\",\"sigma_y\"\n\"0\",\"0,05\"\n10,\"0,8\"\n",
      "Noise by step, in the \"lab\n\nstep,sigma_y,\n,,\n0,0.05,\n\n# M\xFCnchen\n10,0.8,,\n",
      "sep=;\nsigma_y;step\n0,05;0\n0,8;10\n",
      "# step,sigma_y\n0,0.05\n10,0.8\n",
      "note,step,sigma_y\n\"a, \"\"b\"\"\nc\",0,0.05\n5\" wheel,10,0.8\n"};
  for (const std::string& bytes : variants) {
    CAPTURE(bytes);
    CHECK(read(bytes) == Rows{{0, 0.05, std::nullopt}, {10, 0.8, std::nullopt}});
  }
}

TEST_CASE("blank and NA fields are absent, and NaN is a number") {
  const Rows rows = read("step,sigma_y,sigma_u\n1,,NA\n2\n3,nan,-inf\n");
  CHECK(rows[0] == Rows::value_type{1, std::nullopt, std::nullopt});
  CHECK(rows[1] == Rows::value_type{2, std::nullopt, std::nullopt});
  CHECK(std::isnan(*rows[2][1]));
  CHECK(*rows[2][2] == -HUGE_VAL);
}

TEST_CASE("an ambiguous or broken CSV file is refused with its line and cause") {
  const auto [bytes, message] = GENERATE(table<std::string, std::string>({
      {"", "has no header"},
      {"0,0.05\n", "must name the columns step, sigma_y"},
      {"step,sigma\n0,1\n", "noise.csv:1: has no column \"sigma_y\""},
      {"step,sigma_y [cm]\n0,5\n", "has no column \"sigma_y\" in m"},
      {"step,sigma_y,Sigma_Y\n", "two columns are named \"sigma_y\""},
      {"step,sigma_y\r\n\r\n0,0,05\r\n", "noise.csv:3: has 3 fields where the header has 2"},
      {"step;sigma_y\n0;0,05\n1.000;0,8\n", "noise.csv:3: step is \"1.000\" but an earlier number has ','"},
      {"step,sigma_y\n#REF!,1\n", "noise.csv:2: step is \"#REF!\""},
      {"step,sigma_y\n0,5 cm\n", "noise.csv:2: sigma_y is \"5 cm\""},
      {"step,sigma_y\n0,\"1\n2,3\n", "noise.csv:2: a quote opens here"},
      {"step,sigma_y\n" + std::string(CsvReader::max_row_bytes + 1, '1'), "noise.csv:2: is longer than"},
  }));
  CHECK_THROWS_AS(read(bytes), InputError);
  CHECK_THROWS_WITH(read(bytes), Contains(message));
}

TEST_CASE("the CSV reader takes no input beyond the row that it returns") {
  const std::string first = "step,sigma_y\n0,1\n";
  std::istringstream input(first + "1,2\n");
  CsvReader reader(input, "pipe", columns);
  REQUIRE(reader.next());
  CHECK(input.tellg() == std::ssize(first));
}

}  // namespace
}  // namespace noisefloor
