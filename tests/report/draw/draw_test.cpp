#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "tools/report/draw/figure.hpp"
#include "tools/report/draw/markup.hpp"

using namespace noisefloor::report;
using Catch::Contains;

namespace {

std::vector<std::string> labels(const Axis& axis) {
  std::vector<std::string> texts(axis.ticks.size());
  std::ranges::transform(axis.ticks, texts.begin(), &Tick::label);
  return texts;
}

}  // namespace

TEST_CASE("ticks are round numbers, also far from the origin") {
  using Labels = std::vector<std::string>;
  CHECK(labels(linear_axis("", {0.03, 0.58})) == Labels{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"});
  CHECK(labels(exact_axis("", {-25, 3})) == Labels{"−25", "−20", "−15", "−10", "−5", "0"});
  CHECK(labels(exact_axis("", {5412345.2, 5412346.9})) == Labels{"5412345.5", "5412346", "5412346.5"});
  CHECK(labels(log_axis("", {0.7, 30})) == Labels{"0.5", "1", "2", "5", "10", "20", "50"});
  CHECK(labels(log_axis("", {1, 953})) == Labels{"1", "10", "100", "1000"});
  CHECK(log_axis("", {1, 10000}).share(10) == Approx(0.25));
}

TEST_CASE("any extent gives an axis that can be drawn") {
  const auto extent = GENERATE(Extent{}, Extent{0, 0}, Extent{5, 5}, Extent{-3, -3}, Extent{1, 1 + 1e-15},
                               Extent{-1e308, 1e308}, Extent{1e-320, 2e-320}, Extent{1e300, 1e301});
  for (const Axis& axis : {exact_axis("", extent), linear_axis("", extent), log_axis("", extent)}) {
    CHECK((std::isfinite(axis.high - axis.low) && axis.low < axis.high));
    CHECK((axis.ticks.size() >= 2 && axis.ticks.size() <= 201));
  }
}

TEST_CASE("our symbols are typeset, and names are left as they are") {
  CHECK(html_text("sigma_y, not `sigma_y` or --epsilon") == "σ<sub>y</sub>, not <code>sigma_y</code> or --epsilon");
  CHECK(html_text(verbatim("sigma_y `L_V`")) == "<bdi>sigma_y `L_V`</bdi>");
  CHECK(html_text(verbatim("a\u2069 L_V")) == "<bdi>a\uFFFD L_V</bdi>");
  CHECK(html_text("`open") == "<code>open</code>");
  CHECK(unmarked(verbatim("größer als", 5)) == "größ…");
}

TEST_CASE("no text becomes markup, or breaks XML") {
  CHECK(svg_text("<a b=\"c\" d='e'>&") == "&#60;a b=&#34;c&#34; d=&#39;e&#39;&#62;&#38;");
  CHECK(plain_text("a\x01\xE9<") == "a\uFFFD\uFFFD&#60;");
}

TEST_CASE("a line is placed by its axes, and broken where a point is missing") {
  Figure figure(1);
  Panel& panel = figure.panel_to_scale("", exact_axis("", {0, 2}), exact_axis("", {0, 4}));
  REQUIRE((panel.size().x == 220 && panel.size().y == 440));
  panel.line({{0, 0}, {1, 1}, {1, NAN}, {1, 3}, {2, 4}}, {});
  CHECK_THAT(figure.svg(""), Contains("d=\"M0 440 110 330M110 110 220 0\""));
}

TEST_CASE("ramps keep their order in grey") {
  const auto lightness = [](Colour colour) { return 0.299 * colour.red + 0.587 * colour.green + 0.114 * colour.blue; };
  for (int step = 0; step < 20; ++step) {
    const auto rise = [&](Ramp ramp) {
      return lightness(colour_at(ramp, (step + 1) / 20.0)) - lightness(colour_at(ramp, step / 20.0));
    };
    CHECK((rise(Ramp::value) > 0 && rise(Ramp::level) > 0 && rise(Ramp::loss) < 0));
  }
}
