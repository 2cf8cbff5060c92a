#pragma once

#include "daemon/service/server/events.hpp"
#include "daemon/service/server/job_store.hpp"
#include "daemon/service/server/settings.hpp"

namespace cellbench::server {

/// One sentence on which results are kept.
std::string retention_policy(const Settings& settings);

/// Removes the ended jobs that the policy does not keep. Nothing else ever removes a result.
class Retention {
 public:
  Retention(http::Loop& loop, const Settings& settings, JobStore& jobs, Events& events);

 private:
  void sweep();

  http::Loop& loop_;
  const Settings& settings_;
  JobStore& jobs_;
  bool sweeping_ = false;
  bool count_changed_ = true;
};

}  // namespace cellbench::server
