#include "base/text.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <fstream>

#include "base/error.hpp"
#include "base/files.hpp"
#include "base/memory.hpp"
#include "base/rounding.hpp"
#include "tests/support/files.hpp"

using namespace noisefloor;
using namespace std::string_literals;
using Catch::Contains;

TEST_CASE("text reads the same however it was saved") {
  const std::string saved = GENERATE("a\u00E9\nb\n"s, "\uFEFFa\u00E9\r\nb\r\n"s, "a\xE9\rb\r"s,
                                     "\xFF\xFE\x61\0\xE9\0\n\0b\0\n\0"s, "\0a\0\xE9\0\r\0\n\0b\0\n"s);
  CHECK(decode_text(saved, "file") == "a\u00E9\nb\n");
}

TEST_CASE("bytes that are not text are refused") {
  CHECK_THROWS_WITH(decode_text("ab\0cd"s, "file"), Contains("not a text file"));
  CHECK_THROWS_WITH(decode_text("\xFF\xFE\x61\0b"s, "file"), Contains("cut short"));
}

TEST_CASE("a number is all of its text") {
  CHECK(parse_number(" +.5 ") == 0.5);
  CHECK(parse_number("1e-999") == 0.0);
  CHECK(std::isinf(*parse_number("1e999")));
  for (const char* text : {"", "1,5", "1.5m", "+-1", "0x10"}) CHECK_FALSE(parse_number(text));
}

TEST_CASE("printed bounds are still bounds") {
  CHECK(format_up(1.23412) == "1.235");
  CHECK(format_down(1.23488) == "1.234");
  CHECK(format_up(-1.23488) == "-1.234");
  CHECK(format_up(9.9992) == "10");
  CHECK(*parse_number(format_down(9.99996)) <= 9.99996);
  CHECK(format_up(0.5) == "0.5");
}

TEST_CASE("sizes are in powers of 1024") {
  CHECK(parse_bytes("1.5 GiB") == 1610612736);
  CHECK(parse_bytes("2k") == 2048);
  for (const char* text : {"", "lots", "-1G", "nan"}) CHECK_THROWS_AS(parse_bytes(text), InputError);
}

TEST_CASE("a file is replaced whole or not at all") {
  const test::ScratchDir dir;
  const auto file = dir.write("out", "old");
  {
    const AtomicFile abandoned(file);
    std::ofstream(abandoned.temporary()) << "half";
  }
  CHECK(read_bytes(file, 10) == "old");
  write_file(file, "new");
  CHECK(read_bytes(file, 10) == "new");
  CHECK(std::distance(std::filesystem::directory_iterator(dir.path()), {}) == 1);
  CHECK_THROWS_WITH(read_bytes(file, 2), Contains("larger than the limit"));
  CHECK_THROWS_AS(require_writable(dir / "missing/out"), InputError);
  CHECK_THROWS_WITH(require_writable(file, file), Contains("is the input"));
}
