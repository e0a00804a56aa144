#include "base/scheduler/task_threads.h"

#include <pthread.h>

#include <condition_variable>
#include <deque>
#include <map>
#include <system_error>
#include <thread>
#include <vector>

#include "base/mutex.h"
#include "base/per_process.h"

namespace nexus {
namespace {

class TaskThreads {
 public:
  using Clock = std::chrono::steady_clock;
  using Work = std::function<void()>;

  static TaskThreads& Get() { return PerProcess<TaskThreads>(); }

  TaskThreads() {
    std::thread([this] { KeepTime(); }).detach();
  }

  void Run(Work task) {
    MutexLock lock(mutex_);
    ready_.push_front(std::move(task));
    if (const std::shared_ptr<Sleeper> sleeper = TakeSleeper()) {
      lock.unlock();
      sleeper->woken.notify_one();
    } else {
      StartThread();
    }
  }

  ScheduledTask RunAt(Clock::time_point time, Work task) {
    const MutexLock lock(mutex_);
    const ScheduledTask key{time, ++last_number_};
    scheduled_.emplace(key, std::move(task));
    if (scheduled_.begin()->first == key) changed_.notify_one();
    return key;
  }

  bool Cancel(const ScheduledTask& task) {
    const MutexLock lock(mutex_);
    return scheduled_.erase(task) > 0;
  }

 private:
  struct Sleeper {
    std::condition_variable woken;
    bool is_taken = false;  // Guarded by the mutex.
  };

  static constexpr std::chrono::seconds kThreadLifetime{2};
  // Ticks that fall due together take turns on the threads that there are, for this long.
  static constexpr std::chrono::milliseconds kPatience{2};

  // The latest, so that the others stay idle and end.
  std::shared_ptr<Sleeper> TakeSleeper() NEXUS_REQUIRES(mutex_) {
    if (sleepers_.empty()) return nullptr;
    std::shared_ptr<Sleeper> sleeper = std::move(sleepers_.back());
    sleepers_.pop_back();
    sleeper->is_taken = true;
    return sleeper;
  }

  void StartThread() NEXUS_REQUIRES(mutex_) {
    try {
      std::thread([this] { Serve(); }).detach();
    } catch (const std::system_error&) {
      changed_.notify_one();  // The system allows no more for now, so KeepTime tries again.
    }
  }

  void Serve() {
    pthread_setname_np(pthread_self(), "nexus-task");
    const auto self = std::make_shared<Sleeper>();
    MutexLock lock(mutex_);
    do {
      while (!ready_.empty()) {
        Work task = std::move(ready_.front());
        ready_.pop_front();
        ++started_count_;
        lock.unlock();
        std::exchange(task, nullptr)();
        lock.lock();
      }
      self->is_taken = false;
      sleepers_.push_back(self);
    } while (self->woken.wait_for(lock, kThreadLifetime, [&] { return self->is_taken; }));
    std::erase(sleepers_, self);
  }

  void KeepTime() {
    pthread_setname_np(pthread_self(), "nexus-timer");
    for (MutexLock lock(mutex_);;) {
      while (!scheduled_.empty() && scheduled_.begin()->first.first <= Clock::now()) {
        ready_.push_back(std::move(scheduled_.extract(scheduled_.begin()).mapped()));
      }
      if (!ready_.empty()) {
        if (const std::shared_ptr<Sleeper> sleeper = TakeSleeper()) sleeper->woken.notify_one();
        const uint64_t started = started_count_;
        WhileUnlocked(lock, [] { std::this_thread::sleep_for(kPatience); });
        if (started == started_count_ && sleepers_.empty()) StartThread();
      } else if (scheduled_.empty()) {
        changed_.wait(lock);
      } else {
        changed_.wait_until(lock, Clock::time_point(scheduled_.begin()->first.first));
      }
    }
  }

  Mutex mutex_;
  std::condition_variable changed_;
  std::deque<Work> ready_ ABSL_GUARDED_BY(mutex_);
  std::map<ScheduledTask, Work> scheduled_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::shared_ptr<Sleeper>> sleepers_ ABSL_GUARDED_BY(mutex_);
  uint64_t last_number_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t started_count_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace

void RunTask(std::function<void()> task) { TaskThreads::Get().Run(std::move(task)); }

ScheduledTask RunTaskAt(std::chrono::steady_clock::time_point time, std::function<void()> task) {
  return TaskThreads::Get().RunAt(time, std::move(task));
}

bool CancelTask(const ScheduledTask& task) { return TaskThreads::Get().Cancel(task); }

}  // namespace nexus
