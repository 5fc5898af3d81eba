#include "certify/sweep/team.hpp"

#include <atomic>
#include <cstdlib>

#include "base/error.hpp"

#ifdef NOISEFLOOR_MPI
#include <mpi.h>

#include <chrono>
#include <cstdint>
#include <mutex>
#include <thread>
#endif

namespace noisefloor::team {
namespace {

bool started_by_launcher() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

std::optional<std::size_t> if_below(std::size_t task, std::size_t tasks) {
  return task < tasks ? std::optional(task) : std::nullopt;
}

void share_among_threads(std::size_t tasks, const std::function<void(const NextTask&)>& work) {
  std::atomic<std::size_t> taken = 0;
  work([&] { return if_below(taken++, tasks); });
}

}  // namespace

#ifndef NOISEFLOOR_MPI

void join() {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (started_by_launcher() && size != nullptr && std::string_view(size) != "1") {
    refuse("this build has no MPI; install Open MPI and build again, or run without mpirun");
  }
}
void leave() {}
void abort_others(int /*status*/) {}
bool leads() { return true; }
int local_size() { return 1; }
void share(std::size_t tasks, const std::function<void(const NextTask&)>& work) { share_among_threads(tasks, work); }

#else

namespace {

struct Membership {
  bool joined = false;
  int rank = 0;
  int size = 1;
  int local_size = 1;
} membership;

enum Tag { ask_for_task, task_given, finished };

/// MPI's own waits spin, and would take a core from the solver.
void doze() { std::this_thread::sleep_for(std::chrono::microseconds(500)); }

void barrier() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int passed = 0; MPI_Test(&request, &passed, MPI_STATUS_IGNORE), passed == 0;) doze();
}

/// The leader works too, while a thread of its own hands tasks to the others.
void lead(std::size_t tasks, const std::function<void(const NextTask&)>& work) {
  std::atomic<std::size_t> taken = 0;
  std::jthread dealer([&](const std::stop_token& failed) {
    for (int working = membership.size - 1; working > 0 && !failed.stop_requested();) {
      int waiting = 0;
      MPI_Status message;
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &message);
      if (waiting == 0) {
        doze();
        continue;
      }
      MPI_Recv(nullptr, 0, MPI_BYTE, message.MPI_SOURCE, message.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (message.MPI_TAG == finished) {
        --working;
      } else {
        const std::uint64_t task = taken++;
        MPI_Send(&task, 1, MPI_UINT64_T, message.MPI_SOURCE, task_given, MPI_COMM_WORLD);
      }
    }
  });
  work([&] { return if_below(taken++, tasks); });
  dealer.join();
}

void follow(std::size_t tasks, const std::function<void(const NextTask&)>& work) {
  std::mutex one_at_a_time;
  work([&] {
    const std::scoped_lock lock(one_at_a_time);
    std::uint64_t task = 0;
    MPI_Sendrecv(nullptr, 0, MPI_BYTE, 0, ask_for_task, &task, 1, MPI_UINT64_T, 0, task_given, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
    return if_below(task, tasks);
  });
  MPI_Send(nullptr, 0, MPI_BYTE, 0, finished, MPI_COMM_WORLD);
}

}  // namespace

void join() {
  if (!started_by_launcher()) return;
  int threading = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
  membership.joined = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &membership.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &membership.size);
  if (threading < MPI_THREAD_SERIALIZED) throw SystemError("this MPI library does not allow calls from threads");
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &membership.local_size);
  MPI_Comm_free(&machine);
}

void leave() {
  if (membership.joined) MPI_Finalize();
  membership = {};
}

void abort_others(int status) {
  if (membership.size > 1) MPI_Abort(MPI_COMM_WORLD, status);
  leave();
}

bool leads() { return membership.rank == 0; }
int local_size() { return membership.local_size; }

void share(std::size_t tasks, const std::function<void(const NextTask&)>& work) {
  if (membership.size == 1) return share_among_threads(tasks, work);
  barrier();
  leads() ? lead(tasks, work) : follow(tasks, work);
  barrier();
}

#endif

}  // namespace noisefloor::team
