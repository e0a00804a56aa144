// Release 1's path, which programs may include.
#pragma once

#include "nexus/v1/maintenance_service.pb.h"
