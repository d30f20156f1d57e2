#include "single/team.hpp"

#include <system_error>

#if defined(__linux__)
#include <sched.h>
#endif

namespace prothgrid::single {
namespace {

/// Waking a sleeper takes as long as a job, so a thread first spins (for some 20 µs), and then yields.
constexpr unsigned kSpins = 1000;
constexpr unsigned kYields = 1000;

void idle(unsigned turn) {
  if (turn >= kSpins) return std::this_thread::yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  __asm__ volatile("isb");
#endif
}

/// On a machine with no processor to spare, moving gains nothing. So a thread seldom tries.
constexpr std::uint64_t kRoundsBetweenMoves = 256;

// Linux may wake a thread on its waker's processor, and leave both there for a second beside an idle one.
#if defined(__linux__)
int currentProcessor() { return sched_getcpu(); }

/// Moves the calling thread to another of the processors that it may use, and leaves it free to come back.
void leaveProcessor(int processor) {
  cpu_set_t allowed;
  if (processor >= CPU_SETSIZE || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(processor, &others);
  if (sched_setaffinity(0, sizeof others, &others) == 0) sched_setaffinity(0, sizeof allowed, &allowed);
}
#else
int currentProcessor() { return -1; }
void leaveProcessor(int /*processor*/) {}
#endif

}  // namespace

Team::Team(std::size_t parts) : claims_(parts) {
  helpers_.reserve(parts - 1);
  try {
    for (std::size_t part = 1; part < parts; part++) helpers_.emplace_back([this, part] { help(part); });
  } catch (const std::system_error&) {
    // The threads that did start take the other parts.
  }
}

Team::~Team() {
  closing_ = true;
  announce();
  for (std::thread& helper : helpers_) helper.join();
}

void Team::share(Call call, const void* context) {
  call_ = call;
  context_ = context;
  callerProcessor_.store(currentProcessor(), std::memory_order_relaxed);
  unfinished_.value.store(parts(), std::memory_order_relaxed);
  announce();
  work(0, round_.value.load(std::memory_order_relaxed));
  for (unsigned turn = 0; unfinished_.value.load(std::memory_order_acquire) != 0; turn++) idle(turn);
}

void Team::announce() {
  round_.value++;
  if (sleepers_ == 0) return;
  const std::lock_guard<std::mutex> lock(mutex_);
  wake_.notify_all();
}

void Team::work(std::size_t first, std::uint64_t round) {
  for (std::size_t i = 0; i < parts(); i++) {
    const std::size_t part = (first + i) % parts();
    // A thread that comes late for its round wins no claim, and so never reads a job that is being replaced.
    std::uint64_t previous = round - 1;
    if (claims_[part].value.load(std::memory_order_relaxed) != previous) continue;
    if (!claims_[part].value.compare_exchange_strong(previous, round)) continue;
    call_(context_, part);
    unfinished_.value.fetch_sub(1, std::memory_order_release);
  }
}

void Team::help(std::size_t part) {
  for (std::uint64_t seen = 0, nextMove = 0;;) {
    const auto called = [&] { return round_.value != seen; };
    for (unsigned turn = 0; turn < kSpins + kYields && !called(); turn++) idle(turn);
    if (!called()) {
      std::unique_lock<std::mutex> lock(mutex_);
      sleepers_++;
      wake_.wait(lock, called);
      sleepers_--;
    }
    seen = round_.value;
    if (closing_) return;
    const int processor = callerProcessor_.load(std::memory_order_relaxed);
    if (seen >= nextMove && processor >= 0 && processor == currentProcessor()) {
      leaveProcessor(processor);
      nextMove = seen + kRoundsBetweenMoves;
    }
    work(part, seen);
  }
}

}  // namespace prothgrid::single
