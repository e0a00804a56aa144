// Release 1's path, which programs may include.
#pragma once

#include "formats/packstream/tags.h"
