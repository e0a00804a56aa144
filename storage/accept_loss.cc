#include "storage/accept_loss.h"

#include "storage/engine.h"

namespace nexus {

std::optional<AcceptedLoss> AcceptLoss(const DatabaseOptions& options) {
  RecoveredDatabase recovered = Recover(options, OnLoss::kAccept);
  std::optional<AcceptedLoss> loss = std::move(recovered.loss);
  Engine engine(options, std::move(recovered));
  engine.Close();
  // Close says nothing of a failure that came before it.
  if (engine.commits.failed()) throw engine.commits.ReadOnlyError();
  return loss;
}

}  // namespace nexus
