#pragma once

#include <exception>
#include <functional>
#include <stop_token>
#include <thread>
#include <vector>

namespace nexus::cli {

// Runs `work` on so many threads, and waits for them. After a failure the others are asked to stop,
// and it throws the first.
inline void RunOnThreads(size_t count, const std::function<void(const std::stop_token&)>& work) {
  std::stop_source stop;
  std::exception_ptr failure;
  {
    std::vector<std::jthread> threads;
    while (threads.size() < count) {
      threads.emplace_back([&] {
        try {
          work(stop.get_token());
        } catch (...) {
          if (stop.request_stop()) failure = std::current_exception();
        }
      });
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace nexus::cli
