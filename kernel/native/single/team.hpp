// Threads that share jobs of some tens of microseconds.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

namespace prothgrid::single {

/// Each thread takes its own part of a job first, and then any part that no one has begun. So a thread that
/// the system has put aside, or could not start, delays no one.
class Team {
 public:
  /// The caller of `run` counts as one of the threads.
  explicit Team(std::size_t parts);
  ~Team();

  std::size_t parts() const { return claims_.size(); }

  /// Calls job(part) once for each part, and returns when all are done. The job must not throw.
  template <typename Job>
  void run(const Job& job) {
    if (helpers_.empty()) {
      for (std::size_t part = 0; part < parts(); part++) job(part);
      return;
    }
    share([](const void* context, std::size_t part) { (*static_cast<const Job*>(context))(part); }, &job);
  }

 private:
  using Call = void (*)(const void*, std::size_t);
  struct alignas(64) Counter {
    std::atomic<std::uint64_t> value{0};
  };

  void share(Call call, const void* context);
  void announce();
  void work(std::size_t first, std::uint64_t round);
  void help(std::size_t part);

  /// The number of the latest job.
  Counter round_;
  Counter unfinished_;
  /// For each part, the latest job in which it was begun.
  std::vector<Counter> claims_;
  Call call_ = nullptr;
  const void* context_ = nullptr;
  std::atomic<int> callerProcessor_{-1};
  std::atomic<bool> closing_{false};
  std::atomic<unsigned> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::thread> helpers_;
};

}  // namespace prothgrid::single
