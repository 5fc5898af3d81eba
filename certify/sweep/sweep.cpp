#include "certify/sweep/sweep.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <numeric>
#include <thread>

#include "certify/sweep/parts.hpp"
#include "certify/sweep/team.hpp"
#include "certify/table/table_file.hpp"

namespace noisefloor {
namespace {

using Task = std::function<void(std::size_t task, const Progress& progress)>;

/// Runs one stage's tasks side by side, which scales better than threads within a task. Threads that are left over,
/// from the start or as the tasks run out, join the tasks that are still running.
class Stage {
 public:
  Stage(std::size_t tasks, std::size_t most_workers, int threads, Progress progress)
      : tasks_(tasks), threads_(threads), unfinished_(std::min(tasks, most_workers)), progress_(std::move(progress)) {}

  void run(const Task& task) {
    team::share(tasks_, [&](const team::NextTask& next) {
      working_ = static_cast<int>(unfinished_.size());
      {
        std::vector<std::jthread> workers;
        workers.reserve(unfinished_.size());
        for (double& unfinished : unfinished_) workers.emplace_back([&] { work(task, next, unfinished); });
      }
      if (failure_) std::rethrow_exception(failure_);
    });
  }

 private:
  struct Abandoned {};

  void work(const Task& task, const team::NextTask& next, double& unfinished) {
    try {
      while (const auto taken = next()) {
        const Progress report = [&](std::string_view what, double fraction) {
          omp_set_num_threads(threads_ / working_);
          const std::scoped_lock lock(mutex_);
          if (failure_) throw Abandoned();
          unfinished = 1 - fraction;
          begun_ = std::max(begun_, *taken + 1);
          progress_(what, (begun_ - std::reduce(unfinished_.begin(), unfinished_.end())) / tasks_);
        };
        task(*taken, report);
      }
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    unfinished = 0;
    --working_;
  }

  std::size_t tasks_;
  int threads_;
  std::atomic<int> working_ = 0;
  std::mutex mutex_;                ///< Guards the rest.
  std::vector<double> unfinished_;  ///< The share of each worker's task that is left.
  std::size_t begun_ = 0;
  std::exception_ptr failure_;
  Progress progress_;
};

/// Maps a step's progress into its place in a larger job.
Progress within(const Progress& whole, double from, double to) {
  return [&whole, from, to](std::string_view what, double fraction) { whole(what, from + (to - from) * fraction); };
}

/// Reports a task's progress under its name, starting now.
Progress begin_task(const Progress& progress, const std::string& name) {
  progress(name, 0);
  return [&progress, name](std::string_view /*what*/, double fraction) { progress(name, fraction); };
}

Table assemble(const TableHeader& header, const Parts& parts, const std::filesystem::path& file,
               const Progress& progress) {
  Table figures{header, {}, {}, {}};
  ArchiveWriter writer(file, table_format);
  writer.add(pack_header(header));
  const std::size_t points = header.grid.size();
  for (std::size_t truth = 0; truth < points; ++truth) {
    progress("writing the table", static_cast<double>(truth) / points);
    const PointRecord point = parts.load_point(truth);
    writer.add(pack_point(header, truth, point));
    figures.points.emplace_back().summary = point.summary;
    for (std::size_t assumed = 0; assumed < points; ++assumed) {
      const PairRecord pair = parts.load_pair(truth, assumed);
      writer.add(pack_pair(header, truth, assumed, pair));
      figures.pairs.emplace_back().summary = pair.summary;
    }
  }
  figures.digest = writer.commit();
  return figures;
}

}  // namespace

std::optional<SweepResult> sweep(const Certifier& certifier, const std::filesystem::path& table_file,
                                 const SweepOptions& options, const Progress& progress) {
  const TableHeader& header = certifier.header();
  Parts parts(table_file, header);
  const std::size_t parts_found = team::leads() ? parts.claim(options.resume) : 0;
  const std::size_t points = header.grid.size();
  const std::size_t workers = std::clamp<std::uint64_t>(
      options.memory_limit / std::max<std::uint64_t>(certifier.bytes_per_task(), 1), 1, options.threads);
  const double points_end = 0.97 / (1 + 0.4 * points);  // A pair takes about 0.4 of a point's time.
  constexpr double pairs_end = 0.97;

  Stage(points, workers, options.threads, within(progress, 0, points_end))
      .run([&](std::size_t point, const Progress& report) {
        if (parts.has_point(point)) return;
        const Progress solving = begin_task(report, fmt::format("noise level {} of {}", point + 1, points));
        parts.save_point(point, certifier.certify_point(point, solving));
      });
  Stage(points * points, workers, options.threads, within(progress, points_end, pairs_end))
      .run([&](std::size_t pair, const Progress& report) {
        const std::size_t truth = pair / points;
        const std::size_t assumed = pair % points;
        if (parts.has_pair(truth, assumed)) return;
        const Progress comparing = begin_task(report, fmt::format("pair {} of {}", pair + 1, points * points));
        parts.save_pair(
            truth, assumed,
            certifier.certify_pair(truth, parts.load_point(truth), assumed, parts.load_point(assumed), comparing));
      });
  if (!team::leads()) return std::nullopt;

  SweepResult result{assemble(header, parts, table_file, within(progress, pairs_end, 1)), parts_found};
  parts.discard();
  return result;
}

}  // namespace noisefloor
