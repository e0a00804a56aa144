// Release 1's path, which programs may include.
#pragma once

#include "client/cpp/packed_values.h"
