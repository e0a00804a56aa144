#include <gtest/gtest.h>

#include "formats/csv/point_text.h"

namespace nexus {
namespace {

TEST(PointText, TheCoordinatesChooseTheSystem) {
  const Point place = ParsePoint("{latitude: 55.6, longitude: 12.9}", std::nullopt).value();
  EXPECT_EQ(place.srid, 4326U);
  EXPECT_EQ(place.x, 12.9);
  EXPECT_EQ(ParsePoint("{x: 1, y: 2, z: 3}", std::nullopt).value().srid, 9157U);
  EXPECT_FALSE(ParsePoint("{x: 1}", std::nullopt));
  EXPECT_FALSE(ParsePoint("{x: 1, y: 2, crs: 'wgs-84-3d'}", std::nullopt));
}

}  // namespace
}  // namespace nexus
