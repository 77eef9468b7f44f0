#include "support/execution.hpp"

#include <algorithm>
#include <future>
#include <system_error>
#include <utility>
#include <vector>

namespace poset {
namespace {

constexpr double kHeartbeatSeconds = 0.05;
constexpr std::size_t kStepsPerThread = 1 << 16;

}  // namespace

Execution::Execution(std::size_t threads, double seconds, std::function<void()> heartbeat)
    : threads_(std::max<std::size_t>(threads, 1)),
      seconds_(seconds),
      heartbeat_(std::move(heartbeat)) {}

void Execution::checkpoint() {
    const double now = elapsed();
    if (now >= seconds_ || abandoned_) throw OutOfTime();
    if (std::this_thread::get_id() == caller_ && now - last_heartbeat_ > kHeartbeatSeconds) {
        last_heartbeat_ = now;
        heartbeat_();
    }
}

std::size_t Execution::threads_for(std::size_t steps) const {
    return std::clamp<std::size_t>(steps / kStepsPerThread, 1, threads_);
}

void Execution::parallel_for(std::size_t count, std::size_t steps,
                             const std::function<void(std::size_t)>& task) {
    std::atomic<std::size_t> next{0};
    const auto work = [&] {
        for (std::size_t position = next++; position < count; position = next++) {
            checkpoint();
            task(position);
        }
    };
    const std::size_t threads = std::min(threads_for(steps), count);
    std::vector<std::future<void>> helpers;  // their destructors wait for the threads
    try {
        while (helpers.size() + 1 < threads) {
            try {
                helpers.push_back(std::async(std::launch::async, work));
            } catch (const std::system_error&) {
                break;  // the system has no more threads; those that run will do
            }
        }
        work();
        for (auto& helper : helpers) {
            while (helper.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
                checkpoint();
            }
            helper.get();
        }
    } catch (...) {
        abandoned_ = true;
        throw;
    }
}

}  // namespace poset
