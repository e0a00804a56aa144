#pragma once

#include "cypher/procedures/gds/graph.h"

namespace nexus::cypher::gds {

// The least, the greatest, the mean, the standard deviation and the percentiles, under GDS's keys.
// With `are_counts`, all but the mean and the deviation are integers. Each is 0 if there are none.
Datum DistributionOf(Array<double> values, bool are_counts, Meter& meter);

}  // namespace nexus::cypher::gds
