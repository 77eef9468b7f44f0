// Threads, the deadline and interruption for one call into the kernel.
//
// Threads live for one loop only, so a forked process inherits none.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <thread>

namespace poset {

class OutOfTime : public std::exception {};

class Execution {
  public:
    using Clock = std::chrono::steady_clock;

    // `heartbeat` runs on the calling thread some times a second, and throws to interrupt.
    Execution(std::size_t threads, double seconds, std::function<void()> heartbeat);

    double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

    bool is_out_of_time() const { return elapsed() >= seconds_; }

    // Throws if the work must stop. Any thread may call it.
    void checkpoint();

    // A checkpoint for loops whose steps take well under a microsecond.
    void checkpoint(std::size_t step) {
        if (step % kStepsPerCheckpoint == kStepsPerCheckpoint - 1) checkpoint();
    }

    // How many threads are worth starting for this many elementary steps.
    std::size_t threads_for(std::size_t steps) const;

    // Runs task(0), ..., task(count - 1), which take about `steps` steps in all, in any order.
    void parallel_for(std::size_t count, std::size_t steps,
                      const std::function<void(std::size_t)>& task);

  private:
    static constexpr std::size_t kStepsPerCheckpoint = 1024;

    std::size_t threads_;
    double seconds_;
    std::function<void()> heartbeat_;
    Clock::time_point start_ = Clock::now();
    std::thread::id caller_ = std::this_thread::get_id();
    double last_heartbeat_ = 0;
    std::atomic<bool> abandoned_{false};
};

}  // namespace poset
